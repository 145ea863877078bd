"""A live run: session logic and drawing in this process, acquisition and decoding in the worker."""
