"""Trial plans, the library of stored sessions, importers, source data and evaluation."""
