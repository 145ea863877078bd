"""A real-time SSVEP brain-computer interface speller."""
