"""Bringing recordings made elsewhere into the library. Only samples, channel names and event codes are taken."""

from ssvep_speller.formats.importers.importing import ImportResult, import_path, recordings_at
from ssvep_speller.formats.importers.inspection import Inspection, inspect_path
from ssvep_speller.formats.importers.request import ImportRequest

__all__ = ["ImportRequest", "ImportResult", "Inspection", "import_path", "inspect_path", "recordings_at"]
