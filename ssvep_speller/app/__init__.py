"""The command line, session logic, decoding worker, operator console and reports."""
