"""Sizes beyond which input is refused at once. All lie well above real use."""

MAX_CHANNELS = 1024
MIN_RATE_HZ = 100.0
MAX_RATE_HZ = 32_000.0
MAX_TARGETS = 250
MAX_TRIALS = 100_000
MAX_ARRAY_BYTES = 2 * 1024**3
MAX_TEXT_BYTES = 1024**2
MAX_YAML_DEPTH = 20
MAX_YAML_VALUES = 50_000
