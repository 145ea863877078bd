"""Bringing recordings made elsewhere into the library. Only samples, channel names and event codes are taken."""

from ssvep_speller.calibration.importers.importing import Import, Request, import_path

__all__ = ["Import", "Request", "import_path"]
