# After Mai et al. 2023, who compared these offline: one block with PLTS (51.5 s) against two plain blocks (96 s).
settings:
  layout: qwerty
  decoding: {window: 0.7, adapt: no}
  timing: {rest: 20, overlap: yes}
source_data: [none]
steps:
  - task: conditions
    conditions:
      plts:
        - {task: calibration, settings: {calibration.shifts: 1}}
        - {task: copy, blocks: 3, method: plts+tdca}
      two-blocks:
        - {task: calibration, blocks: 2, settings: {calibration.shifts: 0}}
        - {task: copy, blocks: 3, method: tdca}
