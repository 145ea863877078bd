"""The settings schema, one file per subject."""
