"""What all schemas share: forgiving spelling, no unknown keys, and errors in plain words."""

import re
from collections.abc import Iterator
from typing import Any, Literal, TypeVar, get_args, get_origin

from pydantic import BaseModel, ConfigDict, ValidationError, model_validator

from ssvep_speller.core.errors import InputError, suggest

_UNION_MEMBERS = ("float", "constrained-float", "constrained-int", "constrained-str")
_DECIMAL_COMMA = re.compile(r"[+-]?\d+,\d+")
_MAYBE_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")


class Section(BaseModel):
    """A frozen group of settings. The docstring under each field is its entry in the manual."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, use_attribute_docstrings=True)

    @model_validator(mode="before")
    @classmethod
    def _read_as_written(cls, values: Any) -> Any:
        if not isinstance(values, dict):
            return {} if values is None else values
        for name in values:
            if name.isdigit():
                raise ValueError(f"'{name}' stands alone. Inside braces, write decimals with a point.")
            if name not in cls.model_fields:
                raise ValueError(f"'{name}' is unknown. {suggest(name, cls._known_names(name))}")
        return {name: _tidy(value, cls.model_fields[name].annotation) for name, value in values.items()}

    @classmethod
    def _known_names(cls, unknown: str) -> list[str]:
        """The fields, or the right path of a setting that was put outside its section."""
        inside = [
            f"{name}.{unknown}"
            for name, field in cls.model_fields.items()
            if unknown in getattr(field.annotation, "model_fields", ())
        ]
        return inside or list(cls.model_fields)


SectionT = TypeVar("SectionT", bound=Section)


def validated(schema: type[SectionT], values: Any, where: str) -> SectionT:
    """The values as `schema`, or an `InputError` about the first that does not fit."""
    try:
        return schema.model_validate(values)
    except ValidationError as error:
        problem = error.errors()[0]
        parts = [str(part + 1) if isinstance(part, int) else part for part in problem["loc"]]
        # Pydantic adds the names of union members to the path; they mean nothing to the reader.
        path = ".".join(part for part in parts if "[" not in part and part not in _UNION_MEMBERS)
        if problem["type"] == "value_error":
            text = problem["msg"].removeprefix("Value error, ")
        elif problem["type"] == "missing":
            text = "is missing. Add it."
        else:
            # The members of a union each complain, and together they say what is allowed.
            wanted = [other["msg"] for other in error.errors() if other["loc"][:-1] == problem["loc"][:-1]]
            either = (
                wanted if "[" in str(problem["loc"][-1]) or problem["loc"][-1] == "constrained-float" else wanted[:1]
            )
            allowed = " or ".join(words.partition(", unable")[0].removeprefix("Input should be ") for words in either)
            lead = "should be " if problem["msg"].startswith("Input should be ") else ""
            text = f"{lead}{allowed}, but is {problem['input']!r:.80}."
        raise InputError(": ".join(part for part in (where, path, text) if part)) from error


def _leaves(annotation: Any) -> Iterator[Any]:
    if get_origin(annotation) in (None, Literal):
        yield annotation
    else:
        for argument in get_args(annotation):
            yield from _leaves(argument)


def _tidy(value: Any, annotation: Any) -> Any:
    """Undo stray spaces, the case of fixed words and decimal commas, and split `a, b` where a list is due."""
    leaves = list(_leaves(annotation))
    if get_origin(annotation) is tuple:
        if value is None:
            return ()
        if isinstance(value, str):
            value = [value] if float in leaves else value.split(",")
        if isinstance(value, list):
            return [_tidy(item, get_args(annotation)[0]) for item in value]
    if not isinstance(value, str):
        return "" if value is None and leaves == [str] else value
    text = value.strip()
    if str in leaves:
        return text or value
    if text.lower() in ("null", "none", "~") and type(None) in leaves:
        return None
    if float in leaves and _DECIMAL_COMMA.fullmatch(text):
        if _MAYBE_THOUSANDS.fullmatch(text):
            raise ValueError(f"'{text}' could be a decimal or a thousand. Write it with a point, or with neither.")
        return text.replace(",", ".")
    words = {str(word).lower(): word for leaf in leaves for word in get_args(leaf)}
    return words.get(text.lower(), text)
