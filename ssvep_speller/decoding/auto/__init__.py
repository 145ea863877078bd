"""`auto`, the default decoder: one probabilistic model that uses whatever data exist. See docs/auto.md."""

from ssvep_speller.decoding.auto.choice import prepare

__all__ = ["prepare"]
