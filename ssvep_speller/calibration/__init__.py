"""What a session's model is made from: trial plans, stored calibrations and source data."""
