"""`auto`, the default decoder: a weighted set of hypotheses about today's EEG. See docs/auto.md."""

from ssvep_speller.decoding.auto.preparation import prepare

__all__ = ["prepare"]
