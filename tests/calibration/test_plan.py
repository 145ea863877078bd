from collections import Counter
from itertools import groupby, pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ssvep_speller.calibration.order import order_count, steps_in_order
from ssvep_speller.calibration.plan import calibrated_targets, make_plan
from ssvep_speller.config.layout_file import load_layout
from ssvep_speller.config.protocol import Protocol, load_protocol
from ssvep_speller.config.settings import Settings, load_settings
from ssvep_speller.config.shipped import shipped
from ssvep_speller.core.errors import InputError

LAYOUT = load_layout("grid5x8")


def plan(steps, participant="p1", **more):
    return make_plan(Protocol(steps=steps, **more), Settings(participant=participant), LAYOUT)


@pytest.mark.parametrize(("presets", "seconds"), [([], 69.0), (["quick"], 51.5), (["short"], 13.95)])
def test_calibration_times(presets, seconds):
    (block,) = make_plan(Protocol(steps=[{"task": "calibration"}]), load_settings(presets), LAYOUT)
    assert block.seconds == pytest.approx(seconds, abs=0.05)


def test_orders_are_seeded_and_differ_by_block_person_and_seed():
    steps = [{"task": "copy", "blocks": 2}]
    first, second = (block.cues for block in plan(steps))
    assert sorted(first) == sorted(second) == list(range(40))
    assert first == plan(steps)[0].cues
    assert len({first, second, plan(steps, "p2")[0].cues, plan(steps, seed=1)[0].cues}) == 4


def test_half_the_targets_are_every_second_frequency():
    np.testing.assert_allclose(LAYOUT.frequencies[calibrated_targets(LAYOUT, 20)], 8 + 0.4 * np.arange(20))


@pytest.mark.parametrize(("letters", "people"), [("AB", 2), ("ABC", 6), ("ABCD", 4)])
def test_counterbalancing_evens_out_places_and_neighbours(letters, people):
    steps = [{"task": "calibration"}, *({"task": "copy", "text": text, "counterbalance": True} for text in letters)]
    orders = [[block.spec.text for block in plan(steps, f"P{number:02}")] for number in range(1, people + 1)]
    assert {order[0] for order in orders} == {""}
    places = Counter(place for order in orders for place in enumerate(order[1:]))
    neighbours = Counter(pair for order in orders for pair in pairwise(order[1:]))
    assert list(places.values()) == [people // len(letters)] * len(letters) ** 2
    assert list(neighbours.values()) == [people // len(letters)] * len(letters) * (len(letters) - 1)


@given(st.lists(st.integers(1, 3), min_size=1, max_size=4), st.booleans())
def test_conditions_change_places_as_wholes_and_apart_from_their_own_steps(sizes, marked):
    named = {
        f"c{k}": [{"task": "copy", "text": "ABC"[i], "counterbalance": marked} for i in range(n)]
        for k, n in enumerate(sizes)
    }
    protocol = Protocol(steps=[{"task": "conditions", "conditions": named}])
    orders = [steps_in_order(protocol, number) for number in range(order_count(protocol))]
    wholes = [
        [(name, next(steps).spec.text) for name, steps in groupby(order, lambda s: s.condition)] for order in orders
    ]
    assert all(sorted(name for name, _ in whole) == list(named) for whole in wholes)
    for name, steps in named.items():
        starts = Counter((place, text) for whole in wholes for place, (own, text) in enumerate(whole) if own == name)
        assert (len(starts), len(set(starts.values()))) == (len(named) * (len(steps) if marked else 1), 1)


def test_conditions_share_their_steps_settings_and_may_keep_their_order():
    named = {"a": [{"task": "copy", "settings": {"timing.rest": 2}}], "b": [{"task": "copy", "source_data": "x"}]}
    shared = {"settings": {"timing": {"rest": 1, "gaze_shift": 3}}, "source_data": ["none"], "counterbalance": False}
    blocks = plan([{"task": "conditions", "conditions": named, **shared}], "p2")
    found = [
        (b.scope.condition, b.settings.timing.rest, b.settings.timing.gaze_shift, b.spec.source_data) for b in blocks
    ]
    assert found == [("a", 2, 3, ("none",)), ("b", 1, 3, ("x",))]


def test_a_dry_run_finds_the_order_that_cannot_work(speller, tmp_path):
    steps = "[{task: calibration, counterbalance: yes}, {task: copy, method: ecca, counterbalance: yes}]"
    (tmp_path / "study.yaml").write_text(f"source_data: none\nsteps: {steps}", encoding="utf-8")
    refusal = speller("run", tmp_path / "study.yaml", "--dry-run", "--participant", "P1", status=2).stderr
    assert "participant number 2: ecca needs a calibration" in refusal


def test_the_language_prior_is_off_in_cued_steps_unless_asked_for():
    steps = [{"task": "copy"}, {"task": "copy", "language_model": True}, {"task": "spell"}]
    assert [block.settings.spelling.language_model for block in plan(steps)] == [False, True, True]


@pytest.mark.parametrize("name", shipped("protocols"))
def test_shipped_protocols_pass_a_dry_run(speller, name):
    result = speller.json("run", name, "--dry-run")
    assert result["trials"] >= 240
    assert result["seconds"] > result["trials"]


@pytest.mark.parametrize(
    ("step", "message"),
    [
        ("{task: copy, text: 'Grüß!'}", "cannot type '!', 'ß', 'ü'"),
        ("{task: calibration, text: A}", "text means nothing in a calibration step"),
        ("{task: copy, correction: yes}", "correction needs a text"),
        ("{task: spell}, {task: copy}", "only Esc would end this step"),
        ("{task: conditions, conditions: {=a1: [{task: copy}]}}", "Begin it with a letter"),
        ("{task: conditions}", "needs `conditions`"),
        ("{task: conditions, conditions: {a: }}", "a name and a list of steps"),
        ("{task: conditions, conditions: {a: [{task: spell}]}}", "condition a, step 1: only Esc"),
        ("{task: conditions, conditions: {a: [{task: conditions, conditions: {b: [{task: copy}]}}]}}", "cannot hold"),
        ("{task: conditions, conditions: {dim-1: [{task: cpy}]}}", "steps.1.conditions.dim-1.1.task"),
        ("{task: questions, questions: [Why]}", "give each question a name"),
        ("{task: questions, questions: {a: {text: Why, low: 7}}}", "Make high the larger"),
        ("{task: copy, settings: {methods: {a: a.py:A}}}", "a protocol may not set methods"),
        ("{task: cpy}", "steps.1.task"),
        ("{task: copy, metod: cca}", "Did you mean 'method'?"),
        ("{task: copy, settings: {timing: {latency: 0.1}}}", "timing.latency cannot change within a session"),
    ],
)
def test_bad_protocols_are_refused(tmp_path, step, message):
    (tmp_path / "study.yaml").write_text(f"steps: [{step}]", encoding="utf-8")
    with pytest.raises(InputError) as caught:
        make_plan(load_protocol(str(tmp_path / "study.yaml")), Settings(), LAYOUT)
    assert message in str(caught.value)
