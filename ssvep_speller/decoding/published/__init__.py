"""Published decoding methods, one small file per family.

Shapes in this package use M for bands, K for targets, C for channels, N for samples and S for source people.
Filters are columns, (..., C, filters), and act as w'X.
"""
