# One extra cycle per trial, as in Mai et al. 2023: 51.5 s for 40 targets.
calibration: {window: 0.7, shifts: 1}
