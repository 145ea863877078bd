"""What may be true of today's EEG. Each is a `Hypothesis`, and is named in `preparation.py`."""
