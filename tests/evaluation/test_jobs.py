import shutil
import socket
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from ssvep_speller.config.settings import Settings
from ssvep_speller.core.errors import SpellerError
from ssvep_speller.core.itr import bits_per_minute
from ssvep_speller.decoding.offline import setup_for
from ssvep_speller.decoding.registry import preparer_for
from ssvep_speller.decoding.sequence import decide_all
from ssvep_speller.decoding.training import Trainer
from ssvep_speller.evaluation import workers
from ssvep_speller.evaluation.design import Condition, Design
from ssvep_speller.evaluation.jobs import evaluate
from ssvep_speller.evaluation.papers import PAPERS
from ssvep_speller.evaluation.results import Score, summarise


def design(*conditions, **options):
    return Design(conditions, Settings(), **options)


def test_score_is_that_of_decoding_the_fold_directly(cohort):
    epochs, plan = cohort[5], design(Condition("ecca", 0.3, 1), folds=1)
    settings, test = plan.settings_for(plan.conditions[0]).decoding, epochs.take(epochs.blocks > 0)
    selector = Trainer(setup_for(epochs, settings), settings).fit(epochs.take(epochs.blocks == 0))
    expected = np.mean([decision.target for decision in decide_all(selector, test)] == test.labels)
    (row,) = evaluate([epochs], plan).rows
    assert 0 < expected < 1
    assert (row.trials, row.accuracy.value) == (24, expected)
    assert row.itr.value == pytest.approx(bits_per_minute(12, expected, 0.8))


def test_shuffled_labels_score_at_chance(cohort):
    shuffled = replace(
        cohort[0], labels=np.random.default_rng(0).permuted(cohort[0].labels.reshape(3, 12), axis=1).ravel()
    )
    real, chance = evaluate([cohort[0], shuffled], design(Condition("etrca", 0.8, 2))).scores
    assert real.accuracy > 0.9
    assert chance.accuracy < 0.3


def test_refusals_leave_the_other_rows_standing(cohort):
    steps = []
    conditions = (
        Condition("etrca", 0.5, 1),
        Condition("etrca", 0.5, 2),
        Condition("cca", 2.0, 0),
        Condition("ttcca", 0.5, 0, "people"),
    )
    rows = evaluate(cohort[:1], design(*conditions, folds=1), progress=lambda *step: steps.append(step)).rows
    assert [row.people for row in rows] == [0, 1, 0, 0]
    assert "plts+etrca" in rows[0].notes[0]
    assert "shorter window" in rows[2].notes[0]
    assert "another participant" in rows[3].notes[0]
    assert steps == [(0, 2), (1, 2), (2, 2)]


def test_each_person_counts_once():
    condition = Condition("cca", 1.0, 0)
    scores = [Score(condition, who, "", 12, 10, correct, 10.0) for who, correct in (("a", 10), ("a", 8), ("b", 5))]
    (row,) = summarise(design(condition), scores, False).rows
    assert (row.people, row.accuracy.value, row.accuracy.error) == (2, pytest.approx(0.7), pytest.approx(0.2))


def test_cluster_gives_the_same_scores(cohort, tmp_path):
    from distributed import LocalCluster

    # The workers need not be able to read an own method's file.
    file = Path(shutil.copy(Path(__file__).parents[2] / "examples" / "own_method.py", tmp_path))
    knowing = Settings().changed_by_operator({"methods.mine": f"{file}:Templates"}, "test")
    file.unlink()
    conditions = (
        Condition("lst-etrca", 0.4, 2, "people"),
        Condition("etrca", 0.4, 0, "sessions"),
        Condition("mine", 0.4, 2),
    )
    plan = Design(conditions, knowing, folds=1)
    local = evaluate(cohort[:3], plan)
    options = {"n_workers": 1, "threads_per_worker": 1, "processes": False, "protocol": "tcp://", "scheduler_port": 0}
    with LocalCluster(
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard_address": "127.0.0.1:0", "dashboard": False},
        **options,
    ) as cluster:
        remote = evaluate(cohort[:3], plan, scheduler=cluster.scheduler_address)
        assert cluster.workers[0].state.executed_count >= 5
    assert [row.people for row in local.rows] == [2, 1, 2]
    assert remote == local


def test_scheduler_that_is_not_there(cohort, monkeypatch):
    monkeypatch.setattr(workers, "_CONNECT_SECONDS", 0.2)
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        with pytest.raises(SpellerError, match="No Dask scheduler answers"):
            evaluate(cohort[:1], design(Condition("cca", 0.5, 0)), scheduler=f"tcp://127.0.0.1:{held.getsockname()[1]}")


@pytest.mark.parametrize("name", PAPERS)
def test_papers_name_real_methods_and_settings(name):
    paper = PAPERS[name]
    plan = Design(paper.conditions, Settings().changed(paper.changes))
    assert len(set(paper.conditions)) == len(paper.conditions)
    for condition in paper.conditions:
        preparer_for(plan.settings_for(condition).decoding.method)
