"""Settings, presets, keyboard layouts and experiment protocols."""
