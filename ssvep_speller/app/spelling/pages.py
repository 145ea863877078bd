"""Which keys of a layout are commands, where that depends on the layout's own say or on the settings."""

from ssvep_speller.config.key_commands import ALARM, BLANK, SEND, URGENT
from ssvep_speller.config.layout import Layout
from ssvep_speller.config.schema.spelling import SpellingSettings


def pages_of(layout: Layout, settings: SpellingSettings) -> tuple[tuple[str, ...], ...]:
    """The labels of each page. If a send program is set and no key is called `send`, the last blank one is."""
    enabled = [SEND] * bool(settings.send_program) + [ALARM] * bool(settings.alert_program)
    labels = [label.lower() if label.lower() in enabled else label for label in layout.all_labels]
    if settings.send_program and SEND not in labels and BLANK in labels:
        labels[-1 - labels[::-1].index(BLANK)] = SEND
    return tuple(tuple(labels[start : start + len(layout)]) for start in range(0, len(labels), len(layout)))


def urgent_keys(layout: Layout, settings: SpellingSettings) -> tuple[list[int], int]:
    """The targets that sound the alarm, the first page's first; and how many urgent phrases a page has room for."""
    pages = pages_of(layout, settings)
    has_alarm = ALARM in layout.commands or bool(settings.alert_program)
    alarms = [target for page in pages for target, label in enumerate(page) if label == ALARM and has_alarm]
    return alarms, max(page.count(URGENT) for page in pages) if URGENT in layout.commands else 0
