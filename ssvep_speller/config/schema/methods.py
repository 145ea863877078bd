"""Parameters of the published methods. `auto` reads none of them."""

from pydantic import Field

from ssvep_speller.config.schema.base import Section


class MethodSettings(Section):
    harmonics: int = Field(5, ge=1, le=10)
    """Harmonics in the sinusoidal references."""
