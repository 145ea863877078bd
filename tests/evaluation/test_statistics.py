"""Each test against a second library: the t-tests against Pingouin, and the ANOVA against statsmodels."""

from itertools import product

import numpy as np
import pandas
import pingouin
import pytest
from scipy import linalg, stats
from statsmodels.stats.anova import AnovaRM
from statsmodels.stats.multitest import multipletests

from ssvep_speller.config.settings import Settings
from ssvep_speller.evaluation.design import Condition, Design
from ssvep_speller.evaluation.results import Score, summarise
from ssvep_speller.evaluation.statistics import compare, estimate


def figures(*shape, people=8):
    random = np.random.default_rng(3)
    spread = np.arange(1, np.prod(shape) + 1).reshape(shape)
    return random.normal(size=(people, *shape)) * spread + spread


def cells_of(values):
    places = product(*map(range, values.shape[1:]))
    return {tuple(map(str, at)): {f"p{who}": values[(who, *at)] for who in range(len(values))} for at in places}


@pytest.mark.filterwarnings("ignore:The inplace keyword")
def test_paired_tests_agree_with_pingouin():
    values = figures(3)
    pairs = compare("m", cells_of(values), ["a"]).pairs
    for test in pairs:
        first, second = values[:, int(test.first)], values[:, int(test.second)]
        theirs = pingouin.ttest(first, second, paired=True).iloc[0]
        assert (test.t, test.df, test.p) == pytest.approx((theirs["T"], theirs["dof"], theirs["p_val"]))
        assert (test.low, test.high) == pytest.approx(tuple(theirs["CI95"]), abs=0.006)
        assert test.cohens_dz == pytest.approx(np.mean(first - second) / np.std(first - second, ddof=1))
    corrected = multipletests([test.p for test in pairs], method="bonferroni")[1]
    assert (len(pairs), [test.p_bonferroni for test in pairs]) == (3, pytest.approx(corrected))
    mean = estimate(values[:, 0])
    assert (mean.low, mean.high) == pytest.approx(tuple(pingouin.ttest(values[:, 0], 0).iloc[0]["CI95"]), abs=0.006)


@pytest.mark.parametrize(("shape", "people"), [((4,), 8), ((2, 2), 8), ((3, 4), 8), ((2, 3), 3), ((5,), 3)])
def test_the_anova_agrees_with_statsmodels_and_epsilon_with_its_definition(shape, people):
    values, factors = figures(*shape, people=people), ["a", "b"][: len(shape)]
    rows = [(who, *at, value) for at, own in cells_of(values).items() for who, value in own.items()]
    table = pandas.DataFrame(rows, columns=["who", *factors, "value"])
    theirs = AnovaRM(table, "value", "who", factors).fit().anova_table
    effects = compare("m", cells_of(values), factors).anova
    assert [effect.effect.replace(" x ", ":") for effect in effects] == list(theirs.index)
    for effect, (f, df1, df2, p) in zip(effects, theirs.to_numpy(), strict=True):
        assert (effect.f, effect.df1, effect.df2, effect.p) == pytest.approx((f, df1, df2, p))
        assert effect.partial_eta_squared == pytest.approx(f * df1 / (f * df1 + df2))
        contrasts = np.ones((1, 1))
        for name, count in zip(factors, shape, strict=True):
            contrasts = np.kron(contrasts, linalg.helmert(count) if name in effect.effect else np.ones((1, count)))
        covariance = np.atleast_2d(np.cov(contrasts @ values.reshape(people, -1).T))
        epsilon = np.trace(covariance) ** 2 / (df1 * np.sum(covariance**2))
        assert (effect.epsilon, effect.p_gg) == pytest.approx((epsilon, stats.f.sf(f, epsilon * df1, epsilon * df2)))


def test_what_cannot_be_tested_is_said():
    assert "too small" in compare("m", cells_of(figures(2, people=2)), ["a"]).notes[0]
    for values in (np.ones((4, 3)), np.ones((4, 2, 2)), np.arange(4)[:, None] / 7 + np.arange(3) / 3):
        found = compare("m", cells_of(values), ["a", "b"][: values.ndim - 1])
        assert (found.pairs, found.anova, "same difference" in found.notes[0]) == ((), (), True)
    cells = cells_of(figures(3, people=4))
    del cells["2",]["p0"]
    found = compare("m", cells, ["a"])
    assert [test.people for test in (*found.pairs, *found.anova)] == [4, 3, 3, 3]
    cells = cells_of(figures(2, 2))
    del cells["1", "1"]
    found = compare("m", cells, ["a", "b"])
    assert (len(found.pairs), found.notes) == (2, ("No ANOVA: not every combination of a and b has results.",))


@pytest.mark.parametrize(("blocks", "suffixes"), [([1], [""]), ([1, 2], [" with 1 block", " with 2 blocks"])])
def test_an_evaluation_tests_its_methods_and_windows(blocks, suffixes):
    conditions = tuple(Condition(*values) for values in product(["cca", "ecca"], [0.5, 1.0], blocks))
    random = np.random.default_rng(0)
    scores = [
        Score(condition, who, "", 12, 100, int(random.integers(40, 46)) + 50 * (condition.method == "ecca"), 50.0)
        for condition in conditions
        for who in "abcd"
    ]
    tests = summarise(Design(conditions, Settings()), scores, True).to_json()["statistics"]
    effects = {row["effect"]: row["p_gg"] < 0.001 for row in tests["anova"] if row["measure"] == "accuracy"}
    names = ("method", "window", "method x window")
    assert effects == {name + suffix: name == "method" for suffix in suffixes for name in names}
    assert len(tests["pairs"]) == 2 * 4 * len(blocks)
