"""Reports: one self-contained HTML file for a session, or for a participant's progress."""

from ssvep_speller.app.report.html import write_progress, write_report

__all__ = ["write_progress", "write_report"]
