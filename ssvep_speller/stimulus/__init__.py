"""Light out: luminance sequences, the PsychoPy window, the frame clock, markers and triggers."""
