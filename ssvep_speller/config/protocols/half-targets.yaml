# After Lin et al. 2021: every second frequency is calibrated with 2.5 s trials, then all 40 are tested.
settings:
  calibration: {window: 2.5, shifts: 0, targets: 20}
  decoding: {window: 1, adapt: no}
  timing: {rest: 30}
source_data: [none]
steps:
  - {task: calibration, blocks: 5}
  - {task: copy, blocks: 2, method: t-ecca, counterbalance: yes}
  - {task: copy, blocks: 2, method: fbcca, counterbalance: yes}
