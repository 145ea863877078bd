# OpenBCI Cyton. Name the dongle's port, and your electrodes unless they are in OpenBCI's default places:
# --source "brainflow:cyton?serial_port=COM3&channels=PO7,PO3,POz,PO4,PO8,O1,Oz,O2"
headset:
  name: OpenBCI Cyton
  source: brainflow:cyton
