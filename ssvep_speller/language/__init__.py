"""Which keys and words are likely to come next."""
