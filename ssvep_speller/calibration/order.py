"""Counterbalancing: the order in which a participant gets a protocol's marked steps and its conditions."""

import hashlib
import math
import re
from collections.abc import Sequence
from dataclasses import dataclass

from ssvep_speller.config.protocol import Protocol, Step


@dataclass(frozen=True)
class PlacedStep:
    """`where` says in messages which step of the file this is."""

    spec: Step
    condition: str | None
    where: str


def participant_number(participant: str) -> int:
    """From 0, by the number that ends the ID. An ID without one gets an arbitrary but fixed number."""
    digits = re.search(r"\d{1,9}$", participant)
    return int(digits[0]) - 1 if digits else id_digest(participant)


def id_digest(participant: str) -> int:
    return int.from_bytes(hashlib.sha256(participant.encode(errors="replace")).digest()[:4])


def steps_in_order(protocol: Protocol, number: int) -> list[PlacedStep]:
    """The steps for the participant of that number, with those of the conditions in place of their step."""
    placed = []
    for place in _step_order(protocol.steps, number):
        step, where = protocol.steps[place], f"{protocol.name}, step {place + 1}"
        if not step.conditions:
            placed.append(PlacedStep(step, None, where))
        names = list(step.conditions)
        for name in names if step.keeps_order else [names[k] for k in _williams_row(len(names), number)]:
            inner = step.conditions[name]
            # These change places once the conditions have been through their orders, or the two would go together.
            for k in _step_order(inner, number // _orders_of_conditions(step)):
                placed.append(PlacedStep(inner[k].within(step), name, f"{where}, condition {name}, step {k + 1}"))
    return placed


def order_count(protocol: Protocol) -> int:
    """After how many participants the orders begin again."""
    counts = [_rows(len(_marked(protocol.steps)))]
    for step in protocol.steps:
        counts += [_orders_of_conditions(step) * _rows(len(_marked(inner))) for inner in step.conditions.values()]
    return math.lcm(*counts)


def _marked(steps: Sequence[Step]) -> list[int]:
    return [place for place, step in enumerate(steps) if step.counterbalance and not step.conditions]


def _step_order(steps: Sequence[Step], number: int) -> list[int]:
    order, places = list(range(len(steps))), _marked(steps)
    for place, chosen in zip(places, _williams_row(len(places), number), strict=True):
        order[place] = places[chosen]
    return order


def _orders_of_conditions(step: Step) -> int:
    return 1 if step.keeps_order else _rows(len(step.conditions))


def _rows(count: int) -> int:
    return 1 if count < 2 else count * (1 + count % 2)


def _williams_row(count: int, number: int) -> list[int]:
    """Over the rows of a Williams design, each item comes first, and after each other one, equally often."""
    row = [((i + 1) // 2 * (1 if i % 2 else -1) + number) % count for i in range(count)]
    return row[::-1] if count % 2 and number // count % 2 else row
