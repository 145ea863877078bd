# After Mai et al. 2023: one block with one extra cycle per trial (51.5 s), then both decoders at 0.7 s.
# The paper compared them offline; here each gets three live blocks.
settings:
  layout: qwerty
  preset: quick
  decoding: {window: 0.7, adapt: no}
source_data: [none]
steps:
  - {task: calibration}
  - {task: copy, blocks: 3, method: plts+tdca, counterbalance: yes}
  - {task: rest, seconds: 60}
  - {task: copy, blocks: 3, method: plts+etrca, counterbalance: yes}
