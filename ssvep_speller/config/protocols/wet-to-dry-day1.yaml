# After Liu et al. 2022, first day: six blocks of 4 s trials with wet electrodes.
settings:
  headset: {electrode: wet}
  timing: {gaze_shift: 1, rest: 60}
  calibration: {window: 4, shifts: 0}
  decoding: {method: etrca, window: 1.2}
source_data: [none]
steps:
  - {task: calibration, blocks: 6}
