"""The neural model in a process of its own, so that nothing that befalls it can stop the keyboard."""

import multiprocessing
import time
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from ssvep_speller.core.cpp_runtime import load_cpp_runtime
from ssvep_speller.core.pipes import Connection, start_child
from ssvep_speller.core.priority import lower_priority
from ssvep_speller.language.prediction import NeuralQuestion, Prediction
from ssvep_speller.library.neural_models import check_model

_FIRST_SECONDS = 30.0  # For loading, and for reading what was written before.
_ANSWER_SECONDS = 0.7
_RECENT, _MOST_LATE = 10, 5
_EXIT_SECONDS = 2.0
WITHOUT_IT = "Spelling goes on with the word model."


class NeuralLink:
    """It starts loading at once. When it fails, or is late too often, it is ended and the operator is told.

    Attributes:
        working: False once it has been ended.
        seconds: The processor time that the latest answer took.
    """

    def __init__(self, folder: Path, say: Callable[[str], None]) -> None:
        self.working = True
        self.seconds = 0.0
        self._say = say
        self._sent: NeuralQuestion | None = None  # One at a time, so that sending never blocks.
        self._awaited: NeuralQuestion | None = None
        self._deadline = 0.0
        self._late = deque[bool](maxlen=_RECENT)
        context = multiprocessing.get_context("spawn")
        self._pipe, theirs = context.Pipe()
        self._process = context.Process(target=_serve, args=(folder, theirs), name="language model", daemon=True)
        start_child(self._process, theirs)

    def begin_text(self) -> None:
        """The next question is about another text, and is given the time to read that."""
        self._late.clear()

    def answer(self, question: NeuralQuestion, wait: float) -> Prediction | None:
        """None if it has not come within `wait` seconds: then ask again. An empty prediction if it will not come."""
        if question != self._awaited:
            self._awaited = question
            self._deadline = time.monotonic() + (_ANSWER_SECONDS if self._late else _FIRST_SECONDS)
        prediction = self._exchange(question, wait) if self.working else Prediction()
        if prediction is None and time.monotonic() < self._deadline:
            return None
        self._awaited = None
        self._late.append(prediction is None)
        if sum(self._late) >= _MOST_LATE:
            self._give_up("is too slow on this computer", "Close other programs before the next run.")
        return prediction or Prediction()

    def close(self) -> None:
        self.working = False
        self._process.kill()
        self._pipe.close()
        self._process.join(_EXIT_SECONDS)

    def _exchange(self, question: NeuralQuestion, wait: float) -> Prediction | None:
        try:
            while True:
                if self._sent is None:
                    self._sent = question
                    # If the process has ended, its last message says why.
                    with suppress(OSError):
                        self._pipe.send(question)
                if not self._pipe.poll(wait):
                    return None
                if isinstance(reply := self._pipe.recv(), str):
                    remedy = "Check spelling.neural_model. `speller model download` repairs a downloaded one."
                    return self._give_up(f"cannot be used: {reply}", remedy)
                answered, self._sent = self._sent, None
                prediction: Prediction = reply[0]
                if answered == question:
                    self.seconds = reply[1]
                    return prediction
        except (EOFError, OSError):
            return self._give_up("has stopped", "It needs 1 GB of free memory.")

    def _give_up(self, what: str, remedy: str) -> Prediction:
        if self.working:
            self.close()
            self._say(f"The neural language model {what}. {WITHOUT_IT} {remedy}")
        return Prediction()


def _serve(folder: Path, pipe: Connection) -> None:
    """Answer each question with its prediction and the processor time, until the pipe closes. A failure is a text."""
    try:
        lower_priority()
        load_cpp_runtime()
        # Imported here, so that no other process loads the runtime.
        from ssvep_speller.language.neural.model import NeuralModel

        check_model(folder)
        model = NeuralModel(folder)
        while True:
            question, began = pipe.recv(), time.process_time()
            pipe.send((model.predict(question), time.process_time() - began))
    except Exception as error:
        # The libraries raise classes of their own for a damaged file. If the speller has gone, nobody is left to tell.
        with suppress(OSError):
            pipe.send(" ".join(str(error).split())[:300].rstrip(".") or type(error).__name__)
