# g.tec Unicorn Hybrid Black, paired through its own dongle. Four of its electrodes see the visual cortex.
headset:
  name: Unicorn
  source: brainflow:unicorn
  channels: [Pz, PO7, Oz, PO8]
