# Neuracle's 8-channel headband with wet electrodes, through the Recorder on this computer.
headset:
  name: Neuracle 8
  source: neuracle://localhost?channels=neuracle8&rate=1000
  electrode: wet
