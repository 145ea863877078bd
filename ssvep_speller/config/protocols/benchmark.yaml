# A recording like the Benchmark data set (Wang et al. 2017): six blocks of 5 s trials, one second apart.
settings:
  layout: grid5x8
  timing: {gaze_shift: 1, lead_in: 0.5, rest: 120}
  calibration: {window: 5, shifts: 0}
source_data: [none]
steps:
  - {task: calibration, blocks: 6}
