"""Cross-validated comparison of methods, windows and amounts of calibration."""
