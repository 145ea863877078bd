"""The slurs and obscenities of a language: the lists of the badwords package, corrected by `obscenities.yaml`."""

from importlib.util import find_spec
from pathlib import Path

from ssvep_speller.config.yaml_file import read_mapping
from ssvep_speller.core.errors import SpellerError

_LISTS = {"nb": ("no",), "es": ("es", "es_419"), "pt": ("pt", "pt_br")}


def obscenities(language: str) -> set[str]:
    """In the case-folded form of the frequency lists. A language without a list has only the commonest English ones."""
    # Its matcher looks for disguised words, which would catch innocent ones. So only its lists are read.
    package = find_spec("badwords")
    if package is None or package.origin is None:
        raise SpellerError("badwords-py is missing. Reinstall ssvep-speller, or pass --no-language-model.")
    folder = Path(package.origin).parent / "resource" / "words"
    paths = [folder / f"{name}.txt" for name in _LISTS.get(language, (language,))]
    listed = {
        line.strip() for path in paths if path.exists() for line in path.read_text("utf-8").casefold().split("\n")
    }
    corrections = read_mapping(Path(__file__).with_suffix(".yaml"))

    def corrected(kind: str, name: str) -> set[str]:
        return set(corrections[kind].get(name, "").casefold().split())

    return (listed | corrected("hide", "all") | corrected("hide", language)) - corrected("offer", language)
