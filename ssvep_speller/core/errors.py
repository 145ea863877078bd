"""Errors that reach the operator as one message holding the cause and the remedy."""

from collections.abc import Iterable
from difflib import get_close_matches


class SpellerError(Exception):
    """Something failed. The command exits with status 1."""


class InputError(SpellerError, ValueError):
    """A file, setting or argument is wrong. The command exits with status 2."""


def suggest(word: str, allowed: Iterable[str]) -> str:
    """A sentence that offers the nearest allowed word, or else lists them all."""
    words = list(allowed)
    close = get_close_matches(word, words, n=1)
    return f"Did you mean '{close[0]}'?" if close else f"Choose from: {', '.join(words)}."


def describe(error: BaseException) -> str:
    """Any error as one message for the operator."""
    if isinstance(error, SpellerError):
        return str(error)
    if isinstance(error, MemoryError):
        return "Out of memory. Close other programs, or work on fewer data at a time."
    if isinstance(error, OSError):
        return f"{error}. Check the path, its permissions and the free space."
    return f"Unexpected {type(error).__name__}: {error}. Run again with --debug and report the traceback."
