# OpenBCI Cyton, with all eight electrodes over the back of the head.
# Name the dongle's port: --source "brainflow:cyton?serial_port=COM3".
headset:
  name: OpenBCI Cyton
  source: brainflow:cyton
