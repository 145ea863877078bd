# Neuracle's 8-channel headband with dry electrodes, through the Recorder on this computer.
headset:
  name: Neuracle 8
  source: neuracle://localhost?channels=neuracle8&rate=1000
  electrode: dry
