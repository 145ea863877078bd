# Neuracle's 64-channel cap, with every channel sent by the Recorder on this computer.
headset:
  name: Neuracle 64
  source: neuracle://localhost?channels=neuracle64&rate=1000
  electrode: wet
  channels: [Pz, PO5, PO3, POz, PO4, PO6, O1, Oz, O2]
