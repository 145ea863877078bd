"""Whether a stored session can be taken for the same person, in the headset as it sits now."""

from datetime import UTC, datetime, timedelta

GUEST = "guest"
# About as long as gel lasts. After that the headset has probably been off.
SITTING = timedelta(hours=4)


def is_guest(participant: str) -> bool:
    """Whoever is given no ID is a guest, so two guests' sessions may be two people's."""
    return participant.casefold() == GUEST


def in_this_sitting(moment: datetime, now: datetime | None = None) -> bool:
    return abs((now or datetime.now(UTC)) - moment) <= SITTING


def when(moment: datetime) -> str:
    """Such as `2026-12-20 09:30, 3 hours ago`."""
    minutes = max(int((datetime.now(UTC) - moment).total_seconds() / 60), 0)
    count, unit = (minutes, "minute") if minutes < 120 else (minutes // 60, "hour")
    count, unit = (minutes // 1440, "day") if minutes >= 2880 else (count, unit)
    return f"{moment.astimezone():%Y-%m-%d %H:%M}, {count} {unit}{'s' * (count != 1)} ago"
