"""EEG in: sources, the sample clock, the ring buffer, the recorder and simulated participants."""
