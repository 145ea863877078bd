"""Parameters of the published methods, and of a lab's own. `auto` reads none of them."""

from typing import Literal

from pydantic import Field

from ssvep_speller.config.schema.base import Section


class MethodSettings(Section):
    harmonics: int = Field(5, ge=1, le=10)
    """Harmonics in the sinusoidal references."""
    bands: int = Field(5, ge=1, le=5)
    """Bands in the filter bank. Those that the sampling rate cannot hold are left out."""
    notch: bool = True
    """Remove mains hum before filtering: both 50 and 60 Hz where the frequency is not known."""
    fusion: Literal["squared", "linear"] = "squared"
    """Whether a method's single correlation is squared, keeping its sign, before the bands are added up."""
    delays: int = Field(3, ge=0, le=10)
    """Delayed copies of each channel in TDCA, one sample apart."""
    components: int = Field(8, ge=1, le=40)
    """Spatio-temporal filters that TDCA keeps."""
    unit_length: bool = True
    """Scale TDCA's filters to length 1, as its authors do. Otherwise they give equal noise, as in other toolboxes."""
    shifts: int | None = Field(None, ge=1, le=20)
    """Most shifted copies that PLTS cuts from a trial. Unset, it is 6 for one block, falling to 3 for four."""


class OwnMethodSettings(Section):
    fit_seconds: float = Field(300.0, gt=0, le=86400)
    """Seconds that a decoder of your own may take to load, and to fit, before it is taken to hang."""
    predict_seconds: float = Field(5.0, gt=0, le=15)
    """Seconds that it may take to judge one window."""
