"""The results of several people's live sessions, by condition."""
