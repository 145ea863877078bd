import pytest

from ssvep_speller.config.settings import Settings
from ssvep_speller.core.itr import bits_per_minute
from ssvep_speller.evaluation.design import Condition, Design, Published
from ssvep_speller.evaluation.plots import draw
from ssvep_speller.evaluation.results import Score, summarise


def results(*conditions):
    """The n-th condition gets 10 n + 30 percent."""
    scores = [
        Score(each, "ann", "", 12, 10, 3 + n, 7.0 if each.window == "dynamic" else 10 * each.window)
        for n, each in enumerate(conditions)
    ]
    return summarise(Design(conditions, Settings()), scores, simulated=True)


def drawn(axes):
    return [
        line.get_xydata().round(6).tolist()
        for line in axes.lines
        if line.get_marker() in "o*D" and len(line.get_xdata())
    ]


def test_lines_run_over_windows_with_a_panel_per_amount_of_calibration():
    figure = draw(results(*(Condition("cca", w, b) for b in (1, 2) for w in (1.0, 0.5, "dynamic"))), "accuracy")
    assert [axes.get_title() for axes in figure.axes] == ["1 block", "2 blocks"]
    assert drawn(figure.axes[1]) == [[[0.5, 70], [1.0, 60]], [[0.7, 80]]]
    assert "Simulated" in figure.get_suptitle()


def test_lines_run_over_blocks_with_the_published_figures_beside_them():
    figure = draw(results(Condition("cca", 0.5, 1, published=Published(0.25)), Condition("cca", 0.5, 3)), "accuracy")
    assert drawn(figure.axes[0]) == [[[1, 30], [3, 40]], [[1, 25]]]


def test_single_values_become_bars():
    (axes,) = draw(results(Condition("cca", 0.5, 1), Condition("ecca", 0.5, 1)), "itr").axes
    assert [bar.get_width() for bar in axes.patches] == pytest.approx([bits_per_minute(12, p, 1) for p in (0.3, 0.4)])
