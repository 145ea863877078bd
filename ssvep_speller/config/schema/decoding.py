"""Settings for turning EEG into selections."""

from typing import Annotated, Literal

from pydantic import Field, field_validator

from ssvep_speller.config.schema.base import Section
from ssvep_speller.config.schema.methods import MethodSettings


def method_name(text: str) -> str:
    """The one spelling of a method's name: `PLTS + TDCA` is `plts+tdca`."""
    return "+".join(part.strip() for part in text.lower().split("+")).removeprefix("+")


class DecodingSettings(Section):
    method: str = "auto"
    """A method name, with an optional augmentation before it, such as `plts+tdca`."""
    window: Annotated[float, Field(ge=0.1, le=30)] | Literal["dynamic"] = "dynamic"
    """Seconds of EEG per selection, or `dynamic` to flicker until confident."""
    accuracy: float = Field(0.9, ge=0.5, lt=1)
    """The accuracy wanted: dynamic stopping flickers until a target is at least this probable."""
    max_window: float = Field(4.0, ge=0.2, le=30)
    """Seconds after which dynamic stopping gives up."""
    adapt: bool = True
    """Learn from cued trials and confident selections in live runs. `decode` needs `--adapt`."""
    published: MethodSettings = MethodSettings()

    @field_validator("method")
    @classmethod
    def _one_spelling(cls, name: str) -> str:
        return method_name(name)
