# After Liu et al. 2022, a later day: dry electrodes and no calibration. ALPHA uses the stored first day.
settings:
  headset: {electrode: dry}
  timing: {gaze_shift: 1, rest: 60}
steps:
  - {task: copy, blocks: 6, method: alpha, window: 1.2}
