import pytest

from planspan.durations.facts import DistanceFacts
from planspan.durations.timing import time_plan
from planspan.reading.models.model_files import read_model
from planspan.reading.plans import read_plans
from planspan.reading.text import Source


@pytest.fixture
def timing(tmp_path):
    def timed(plan, model="", facts=None, base='extends = "logistics"', spread=None):
        (tmp_path / "m.toml").write_text(f"{base}\n{model}")
        (printed,) = read_plans(Source("a.plan", plan))
        durations = read_model(tmp_path / "m.toml", spread)
        return time_plan(printed, durations, DistanceFacts(facts or {}))

    return timed


@pytest.fixture
def durations(timing):
    return lambda *arguments, **settings: [
        task.duration for task in timing(*arguments, **settings).tasks
    ]
