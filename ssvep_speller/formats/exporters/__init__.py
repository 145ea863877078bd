"""Sessions in the formats of other tools."""

from ssvep_speller.formats.exporters.formats import choose_formats, export_session, sessions_named

__all__ = ["choose_formats", "export_session", "sessions_named"]
