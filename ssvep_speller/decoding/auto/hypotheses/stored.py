"""The response is as it was in one of the participant's stored set-ups, or as other people's is."""

from ssvep_speller.decoding.auto.hypotheses.blind import Blind
from ssvep_speller.decoding.auto.hypotheses.templates import Templates
from ssvep_speller.decoding.auto.hypotheses.today import UNKNOWN
from ssvep_speller.decoding.auto.model.delay import DelayBelief
from ssvep_speller.decoding.auto.model.earlier import pool, weigh_sessions
from ssvep_speller.decoding.auto.model.fitting import TemplateFitter

_MOST_SET_UPS = 3


def stored_templates(fitter: TemplateFitter, blind: Blind) -> list[tuple[Templates, float]]:
    """Each with the number of sessions that speak for it. The participant's newest counts twice.

    The newest session is pooled with all that predict it, at any delay and polarity. So is the newest of the rest.
    """
    rate, summary = fitter.setup.sampling_rate, fitter.summary
    if summary.others:
        # People's phases differ from key to key, which looks like jitter.
        delay = DelayBelief.of(rate, [0, 0.85, 0.15])
        return [(Templates(fitter.fit_stored(summary.others), blind, delay, 0.9, UNKNOWN), 1.0)]
    found: list[tuple[Templates, float]] = []
    sessions = list(summary.own)
    while sessions and len(found) < _MOST_SET_UPS:
        first, *rest = sessions
        weighed = weigh_sessions(fitter.without_sources, first, rest, rate)
        votes = [(each.delay, each.sign, 1.0) for each in weighed if each.weight >= 0.3]
        votes.append((0, 1, 1.0 if found else 2.0))
        matcher = fitter.fit_stored(pool([first, *(each.averages for each in weighed if each.weight)]))
        templates = Templates(matcher, blind, DelayBelief.of(rate, [1, 0, 0], votes), 1.1, UNKNOWN / 2)
        found.append((templates, sum(count for *_, count in votes)))
        sessions = [session for session, each in zip(rest, weighed, strict=True) if each.weight < 1]
    return found
