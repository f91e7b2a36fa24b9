"""Verdicts against the lists of all plans that SHOP3 and JSHOP2 printed for our own domains."""

from dataclasses import replace
from pathlib import Path

import pytest

from planspan.planning.settings import setting_of
from planspan.reading.plans import read_plans
from planspan.reading.text import read_source

TRANSCRIPTS = Path(__file__).parent / "transcripts"


def altered(actions):
    """Each plan with one action dropped, or with two neighbours swapped."""
    for at, action in enumerate(actions):
        yield actions[:at] + actions[at + 1 :]
        yield (*actions[:at], *actions[at + 1 : at + 2], action, *actions[at + 2 :])


def short(actions):
    return tuple(action for action in actions if not action.internal)


@pytest.mark.parametrize("planner", ["shop3", "jshop2"])
@pytest.mark.parametrize("name", ["gate", "yard"])
def test_a_plan_is_valid_just_if_the_planner_lists_it(name, planner):
    text = read_source(TRANSCRIPTS / f"{name}.shop")
    plans = read_plans(read_source(TRANSCRIPTS / f"{name}.{planner}.txt"))
    listed = {form for plan in plans for form in (plan.actions, short(plan.actions))}
    others = {other for each in (plans[0], plans[-1]) for other in altered(each.actions)}
    others |= set(altered(short(plans[0].actions)))
    assert others - listed
    for actions in listed | others:
        status = setting_of(replace(plans[0], actions=actions), text, text, None).finding.status
        assert status == ("valid" if actions in listed else "invalid"), list(map(str, actions))
