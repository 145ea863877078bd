"""Where channels lie on a map of the head, seen from above with the nose up."""

import math
import re
from collections.abc import Sequence

from ssvep_speller.core.channels import canonical

Point = tuple[float, float]

# Steps of 10 % from Cz towards the back of the head.
_ROWS = {"FP": -4, "AF": -3, "F": -2, "FC": -1, "FT": -1, "C": 0, "T": 0, "CP": 1, "TP": 1, "P": 2, "PO": 3, "O": 4}
_NAME = re.compile(r"([A-Z]+?)(Z|[1-9]|10)")
_LOWER_RING = 1.25
_SPACING = 0.3


def position(name: str) -> Point | None:
    """Right and back from Cz for a 10-10 name, with the ring through Fpz, T7 and Oz at 1; None for other names."""
    name = canonical(name)
    if name == "IZ":
        return 0.0, _LOWER_RING
    match = _NAME.fullmatch({"I1": "O9", "I2": "O10"}.get(name, name))
    if match is None or match[1] not in _ROWS:
        return None
    row = _ROWS[match[1]]
    if match[2] == "Z":
        return 0.0, row / 4
    number = int(match[2])
    x, y = math.cos(row * math.pi / 10) * (-1 if number % 2 else 1), math.sin(row * math.pi / 10)
    if number > 8:
        return _LOWER_RING * x, _LOWER_RING * y
    share = 1.0 if abs(row) == 4 else (number + 1) // 2 / 4
    return share * x, row / 4 + (y - row / 4) * share**2


def arrange(names: Sequence[str]) -> dict[str, Point]:
    """A place for every channel. Those without one on the head, or whose place is taken, stand in rows below it."""
    places: dict[str, Point] = {}
    for name in names:
        if (point := position(name)) is not None and point not in places.values():
            places[name] = point
    others = [name for name in names if name not in places]
    across = min(len(others), max(math.ceil(math.sqrt(2 * len(others))), 8 if places else 1))
    for index, name in enumerate(others):
        row, column = divmod(index, across)
        places[name] = (column - (across - 1) / 2) * _SPACING, _LOWER_RING + (row + 1) * _SPACING
    return places
