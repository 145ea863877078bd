# Nine targets in under 15 s. Source data stand in for the rest.
calibration: {window: 0.7, shifts: 4, targets: 9}
