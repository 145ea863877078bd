"""A step of questions, as a script for the presenter. The answers are typed on a keyboard, or in the console."""

from ssvep_speller.app.live.logic.presenter import Script, TrialPresenter
from ssvep_speller.calibration.plan import Block
from ssvep_speller.config.protocol import Question
from ssvep_speller.core.events import Answer, Note
from ssvep_speller.stimulus.scene import Notice


def ask(presenter: TrialPresenter, block: Block, answerable: bool) -> Script[None]:
    """Unless they are `answerable`, the questions are stored without answers."""
    for name, question in block.spec.questions.items():
        value = (yield from _rating(presenter, question)) if answerable else None
        scale = question.model_dump(include={"text", "low", "high"})
        presenter.outbox.append(
            Answer(step=block.step, condition=block.scope.condition, question=name, value=value, **scale)
        )
    if not answerable:
        presenter.outbox.append(Note(text="The questions are skipped: with --headless, only --console can answer."))


def _rating(presenter: TrialPresenter, question: Question) -> Script[int | None]:
    wording, requests = presenter.wording, presenter.requests
    ends = [(question.low, question.low_means), (question.high, question.high_means)]
    low, high = (f"{number} ({words})" if words else str(number) for number, words in ends)
    refused = ""

    def notice(_: float) -> Notice:
        answer = wording.text("question_answer", answer=requests.typed or "_")
        body = "\n".join(filter(None, (wording.text("question", low=low, high=high), answer, refused)))
        return Notice(question.text, body, wording.text("question_hint"))

    while True:
        requests.typed = ""
        ended_by = yield from presenter.notice(notice, None, ends=("answer", "start", "skip_rest"))
        if ended_by == "skip_rest":
            return None
        if requests.typed.isdecimal() and question.low <= int(requests.typed) <= question.high:
            return int(requests.typed)
        refused = wording.text("question_refused", low=question.low, high=question.high)
