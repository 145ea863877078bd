"""The start window's download button, against a stand-in for the hub."""

from ssvep_speller.app.console.model_button import ModelButton
from ssvep_speller.config.schema.spelling import DEFAULT_NEURAL_MODEL
from ssvep_speller.library.neural_models import find_model
from tests.library.test_neural_models import asked  # noqa: F401


def test_the_button_refuses_other_bytes_than_the_pinned_ones(asked, qtbot):  # noqa: F811
    qtbot.addWidget(widget := ModelButton())
    assert asked == []
    with qtbot.waitSignal(widget.ended, timeout=90_000) as ended:
        widget.button.click()
    assert "damaged on its way" in ended.args[0]
    assert (widget.bar.value(), find_model(DEFAULT_NEURAL_MODEL)) == (100, None)
