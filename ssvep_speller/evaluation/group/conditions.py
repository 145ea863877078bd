"""Which condition each step of a session counts for."""

from collections.abc import Sequence

from ssvep_speller.config.settings import flattened
from ssvep_speller.evaluation.group.sessions import GroupSession

_SPELLING = ("copy", "spell")
_OWN_KEYS = ("task", "text", "feedback", "correction", "source_data")


def condition_names(sessions: Sequence[GroupSession]) -> dict[GroupSession, dict[int, str]]:
    """By session and step. With several protocols, each name says which it belongs to."""
    several = len({one.protocol for one in sessions}) > 1

    def full(one: GroupSession, name: str) -> str:
        return f"{one.protocol}: {name}" if several and name else name or one.protocol

    return {one: {step: full(one, name) for step, name in _names(one).items()} for one in sessions}


def _names(one: GroupSession) -> dict[int, str]:
    """A protocol that names no conditions has one for each kind of spelling step, called after what sets it apart."""
    session = one.session
    if named := {step: scope.condition for step, scope in enumerate(session.scopes) if scope.condition}:
        return named
    spelling = [number for number, step in enumerate(session.steps) if step.get("task") in _SPELLING]
    if not spelling:
        return dict.fromkeys(range(len(session.steps)), "")
    facts = {
        number: flattened(session.step_settings(number).model_dump())
        | {"layout": session.layout_of(number).name}
        | {key: session.steps[number].get(key, True if key == "feedback" else None) for key in _OWN_KEYS}
        for number in spelling
    }
    first = facts[spelling[0]]
    varied = [key for key in first if any(own[key] != first[key] for own in facts.values())]
    # Copying and free spelling differ in many settings, and their names say it all.
    varied = [key for key in varied if "task" not in varied or key not in ("spelling.language_model", *_OWN_KEYS[1:])]
    names = {number: "/".join(_level(key, own[key]) for key in varied) for number, own in facts.items()}
    asked = [number for number, step in enumerate(session.steps) if step.get("task") == "questions"]
    # Questions are taken to be about the spelling before them.
    return names | {number: names[max(k for k in spelling if k < number)] for number in asked if number > spelling[0]}


def _level(key: str, value: object) -> str:
    name = key.rpartition(".")[2]
    if name in ("task", "method", "waveform", "layout"):
        return str(value)
    if isinstance(value, list | tuple):
        value = " ".join(map(str, value))
    text = "no" if value in (None, "") or value is False else "yes" if value is True else value
    return f"{name} {text:g}" if isinstance(text, float) else f"{name} {text}".replace("/", " ")
