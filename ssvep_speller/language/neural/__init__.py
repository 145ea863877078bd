"""A pretrained neural language model: its network, and the search for what is typed next."""
