"""Settings for turning EEG into selections."""

from collections.abc import Iterable
from typing import Annotated, Literal, Self

from pydantic import Field, PrivateAttr, field_validator

from ssvep_speller.config.own_method import OwnMethod
from ssvep_speller.config.schema.base import Section
from ssvep_speller.config.schema.methods import MethodSettings, OwnMethodSettings
from ssvep_speller.core.errors import InputError


def method_name(text: str) -> str:
    """The one spelling of a method's name: `PLTS + TDCA` is `plts+tdca`."""
    return "+".join(part.strip() for part in text.lower().split("+")).removeprefix("+")


class DecodingSettings(Section):
    method: str = "auto"
    """A method name, with an optional augmentation before it, such as `plts+tdca`; or [your own](own-decoder.md)."""
    window: Annotated[float, Field(ge=0.1, le=30)] | Literal["dynamic"] = "dynamic"
    """Seconds of EEG per selection, or `dynamic` to flicker until confident."""
    accuracy: float = Field(0.9, ge=0.5, lt=1)
    """The accuracy wanted: dynamic stopping flickers until a target is at least this probable."""
    max_window: float = Field(4.0, ge=0.2, le=30)
    """Seconds after which dynamic stopping gives up."""
    adapt: bool = True
    """Learn from cued trials and confident selections in live runs. `decode` needs `--adapt`."""
    published: MethodSettings = MethodSettings()
    own: OwnMethodSettings = OwnMethodSettings()
    # Private, so that no file can set it and none is stored with it.
    _own_methods: tuple[OwnMethod, ...] = PrivateAttr(())

    @field_validator("method")
    @classmethod
    def _one_spelling(cls, name: str) -> str:
        return method_name(name)

    @property
    def own_methods(self) -> tuple[OwnMethod, ...]:
        """Those whose code the operator has named."""
        return self._own_methods

    def knowing(self, methods: Iterable[OwnMethod]) -> Self:
        """A copy that knows these methods too. A later one replaces an earlier one that was given the same name."""
        known = {method.name: method for method in self._own_methods}
        for method in methods:
            if ":" in method.name and (other := known.get(method.name, method)).place != method.place:
                raise InputError(f"{other.place} and {method.place} would both be called {method.name}. Rename one.")
            known[method.name] = method
        copy = self.model_copy()
        copy._own_methods = tuple(known.values())
        return copy
