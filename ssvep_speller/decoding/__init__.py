"""Arrays in, evidence out. Nothing here does I/O or starts a thread."""
