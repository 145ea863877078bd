"""Settings for free spelling."""

from ssvep_speller.config.schema.base import Section


class SpellingSettings(Section):
    language_model: bool = True
    """Favour likely letters and suggest words in free spelling."""
