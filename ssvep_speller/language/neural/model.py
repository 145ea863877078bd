"""The neural model as the keyboard asks it: a text in, a prediction out."""

import re
from pathlib import Path

from tokenizers import Tokenizer

from ssvep_speller.config.editing import stem
from ssvep_speller.core.errors import InputError
from ssvep_speller.language.neural.network import Network
from ssvep_speller.language.neural.search import Search
from ssvep_speller.language.neural.tree import SLOTS, TokenTree
from ssvep_speller.language.neural.vocabulary import Vocabulary
from ssvep_speller.language.prediction import NeuralQuestion, Prediction

# It shows the model what kind of text this is: things that one says, a sentence on each line. Model-written.
_PROMPT = """\
Everyday sentences that people say to each other:
Can you help me sit up?
I think that's a good idea.
What did you do last weekend?
Thanks for coming to see me.
I don't feel like going out tonight.
Where did you put my phone?
It was nice talking to you.
Let me know when you are ready.
"""


class NeuralModel:
    """`folder` holds `config.json`, `tokenizer.json` and `model.safetensors`."""

    def __init__(self, folder: Path) -> None:
        self._tokenizer = tokenizer = Tokenizer.from_file(str(folder / "tokenizer.json")).compile()
        # A special token has no text. Like a new line, it ends what was said.
        self._texts = [tokenizer.decode([token]) or "\n" for token in range(tokenizer.get_vocab_size())]
        prompt = self._tokens(_PROMPT)
        if "".join(self._texts[token] for token in prompt) != _PROMPT:
            raise InputError("its tokens are not plain pieces of text, as those of SmolLM2 are")
        self._tree = TokenTree(Network(folder, SLOTS), prompt)
        self._vocabularies: dict[frozenset[str], Vocabulary] = {}

    def predict(self, question: NeuralQuestion) -> Prediction:
        if question.alphabet not in self._vocabularies:
            self._vocabularies[question.alphabet] = Vocabulary(self._texts, question.alphabet)
        text = re.sub(r"(?<=[.?!])\s+|\s*\n\s*", "\n", question.text.lstrip())
        begun = stem(text)
        before = text.removesuffix(begun)
        # A token begins with the space before its word.
        context = before.rstrip(" ")
        search = Search(self._tree, self._vocabularies[question.alphabet], question, " " * (context != before) + begun)
        return search.run(self._tree.end_of(self._tokens(context)))

    def _tokens(self, text: str) -> list[int]:
        return list(self._tokenizer.encode(text, add_special_tokens=False, encode_special_tokens=True).ids)
