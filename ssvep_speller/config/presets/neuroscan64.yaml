# A 64-channel cap on a Neuroscan amplifier, through Scan on this computer. For CURRY add --source curry://HOST.
headset:
  name: Neuroscan 64
  source: neuroscan://localhost
  electrode: wet
  channels: [Pz, PO5, PO3, POz, PO4, PO6, O1, Oz, O2]
