"""The letter case in which a keyboard writes: capitals, small letters, or that of ordinary writing."""

import re
from collections.abc import Mapping, Sequence
from functools import cache
from pathlib import Path

from ssvep_speller.config.casing import Casing, casing_of, with_final_sigma
from ssvep_speller.config.editing import OPENING, WORD, stem
from ssvep_speller.config.key_commands import CHANGE_CASE
from ssvep_speller.config.layout import Layout
from ssvep_speller.config.yaml_file import read_mapping
from ssvep_speller.language.model import LanguageModel
from ssvep_speller.language.prediction import Completion

_SENTENCE_START = re.compile(rf"(?:\A|\n|[.?!] )[ {OPENING}]*\Z")
_GERMAN_NOUN = re.compile(r"\w{3,}(?:ung|(?:heit|keit|schaft|tion|tät)(?:en)?|nis(?:se)?|ismus)")
_RECENT_CHARACTERS = 1000


class Writing:
    """A layout with a `change_case` key writes in natural case. Any other writes as its keys do.

    Args:
        names: How the participant's own words are written, by their lower case.
        earlier: Their earlier messages, from which more such words are learned.
        model: A word that it knows as common does not become a name by having a capital once, as `NOT` may.
    """

    def __init__(
        self,
        layout: Layout,
        language: str,
        names: Mapping[str, str] | None = None,
        earlier: Sequence[str] = (),
        model: LanguageModel | None = None,
    ) -> None:
        self.casing: Casing = casing_of(layout.all_labels, language)
        self.natural = CHANGE_CASE in layout.commands
        letters = [label for label in layout.all_labels if len(label) == 1]
        self._small = 2 * sum(map(str.islower, letters)) > sum(map(str.isalpha, letters))
        self._language = language
        self._model = model
        self._names = _shipped_names(language) | dict(names or {})
        for message in earlier:
            self._names |= self._names_in(message)

    def phrase(self, phrase: str) -> str:
        """The label that types a stored phrase."""
        return f"{phrase.strip() if self.natural or self._small else self.casing.upper(phrase.strip())} "

    def suggestion(self, completion: Completion, text: str, by_hand: bool) -> str:
        """The label that offers a completion of `text`. `by_hand` is whether its last word's case was chosen."""
        if not self.natural:
            return self.phrase(completion.word)
        begun = stem(text)
        # After an elision such as l'hom, what is completed may be only the part after the apostrophe.
        before = text if "'" in begun and "'" not in completion.word else text.removesuffix(begun)
        words = self._cased(completion.written or completion.word, before)
        return f"{self._like(begun, words) if by_hand and begun else words} "

    def with_last_word_cased(self, text: str, by_hand: bool = False, expected: str = "") -> str:
        """`text` with the word at its end as it is usually written, or as the neural model `expected` it."""
        if not (self.natural and (word := stem(text))):
            return text
        before = text.removesuffix(word)
        if by_hand:
            return before + self._like(word[:-1], word)
        return before + self._cased(expected or with_final_sigma(self.casing.lower(word)), before)

    def with_next_case(self, text: str) -> str:
        """`text` with its last word changed from `word` to `Word`, from that to `WORD`, or from that to `word`."""
        for found in list(WORD.finditer(text, max(len(text) - 100, 0)))[-1:]:
            small = self.casing.lower(found[0])
            forms = list(dict.fromkeys([small, self.casing.capitalised(small), self.casing.upper(small)]))
            following = forms[(forms.index(found[0]) + 1) % len(forms)] if found[0] in forms else small
            return text[: found.start()] + following + text[found.end() :]
        return text

    def as_people_write(self, text: str) -> str:
        """The text for the neural model, which has seen few that are all in one case."""
        lines = text.split("\n")
        return "\n".join(
            self._cased(self.casing.lower(line), "") if self._is_in_one_case(line) else line for line in lines
        )

    def _is_in_one_case(self, line: str) -> bool:
        return not self.natural or (line.isupper() and " " in line)

    def _cased(self, words: str, before: str) -> str:
        """Words that follow `before`, with capitals for names and sentence starts. Those that they have stay."""
        recent = self._names_in(before[-_RECENT_CHARACTERS:]) if self.natural else {}

        def name(part: str) -> str:
            if part != self.casing.lower(part):
                return part
            noun = self._language == "de" and _GERMAN_NOUN.fullmatch(part)
            return recent.get(part) or self._names.get(part) or (self.casing.capitalised(part) if noun else part)

        def cased(found: re.Match[str]) -> str:
            word = name(found[0]) if found[0] in self._names else "'".join(map(name, found[0].split("'")))
            lead = before[-20:] + words[max(found.start() - 20, 0) : found.start()]
            return self.casing.capitalised(word) if _SENTENCE_START.search(lead) else word

        return WORD.sub(cased, words)

    def _like(self, chosen: str, words: str) -> str:
        """`words`, of which the first goes on in the case of its start `chosen`."""
        first, space, rest = words.partition(" ")
        small = self.casing.lower(first)
        if len(chosen) > 1 and chosen.isupper():
            return self.casing.upper(small) + space + rest
        return (self.casing.capitalised(small) if chosen[:1].isupper() else small) + space + rest

    def _names_in(self, text: str) -> dict[str, str]:
        """How the words inside its sentences are written. The last use of each counts."""
        if text.isupper():
            return {}
        inside = (found for found in WORD.finditer(text) if not _SENTENCE_START.search(text[: found.start()][-20:]))
        names = {self.casing.lower(name): name for found in inside if len(name := found[0].removesuffix("'s")) > 1}
        return {word: name for word, name in names.items() if self._model and not self._model.is_common(word)}


@cache
def _shipped_names(language: str) -> dict[str, str]:
    lists = read_mapping(Path(__file__).with_name("names.yaml"))
    return {name.lower(): name for name in f"{lists['all']} {lists.get(language, '')}".split()}
