import pytest

from ssvep_speller.config.editing import typed_after


@pytest.mark.parametrize(
    ("text", "label", "result"),
    [
        ("A", "space", "A "),
        ("A", "speak", "A"),
        ("SO WA", "WATER ", "SO WATER "),
        ("DONT", "DON'T ", "DON'T "),
        ("UBE", "ÜBER ", "ÜBER "),
        ("L'HOM", "HOMME ", "L'HOMME "),
        ("L'", "EAU ", "L'EAU "),
        ("HI ", "? ", "HI? "),
        ("HI ", "?", "HI ?"),
        ("WELL", "I AM COLD. ", "WELL I AM COLD. "),
        ("I", "I AM COLD. ", "I AM COLD. "),
        ("IT'S", "YES. ", "IT'S YES. "),
        ("", "YES. ", "YES. "),
        ("HI ", "...AND YOU? ", "HI ...AND YOU? "),
    ],
)
def test_typed_after(text, label, result):
    assert typed_after(text, label) == result
