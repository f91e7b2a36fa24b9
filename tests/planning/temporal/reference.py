"""A second implementation of the causal order over starts and ends, to judge the first.

It shares no code with planspan. It reads conjunctive domains only, never looks at a state, and
orders every conflicting pair of events, implied or not.
"""

import itertools
import re
from collections import defaultdict
from typing import NamedTuple

import numpy as np

# The order of the uses of one fact at one time.
PHASES = (
    *(("end", "hold"), ("end", "read"), ("end", "delete"), ("end", "add")),
    *(("end", "increase"), ("end", "assign"), ("start", "add"), ("start", "read")),
    *(("start", "delete"), ("start", "increase"), ("start", "assign"), ("start", "hold")),
)
STEP = re.compile(r"^\s*([\d.]+):\s*\(?([\w-]+)([^)\n]*)\)?\s*\[(?:D:)?([\d.]+)[;\]]", re.MULTILINE)
OPERATORS = ("+", "-", "*", "/", "<", "<=", "=", ">=", ">")


class Step(NamedTuple):
    start: float
    name: str
    arguments: tuple
    duration: float
    # An end this little after a start was rounded past it.
    slack: float


def nested(text):
    stack = [[]]
    for word in re.findall(r"[()]|[^\s()]+", re.sub(";.*", "", text.lower())):
        if word == "(":
            stack.append([])
        elif word == ")":
            stack[-2].append(stack.pop())
        else:
            stack[-1].append(word)
    return stack[0][0]


def last_plan(text):
    """The timed steps of the last plan in a planner's output."""
    steps = []
    for start, name, rest, duration in STEP.findall(re.split(r"(?m)^; Time .*\n", text)[-1]):
        digits = len(duration.partition(".")[2])
        is_rounded = digits >= 2 and not duration.endswith("00")
        arguments = tuple(re.findall(r"[\w-]+", rest.lower()))
        slack = 1.01 * 10**-digits if is_rounded else 1e-9
        steps.append(Step(float(start), name.lower(), arguments, float(duration), slack))
    return sorted(steps, key=lambda step: step.start)


def printed_makespan(text):
    """The last end, plus what rounding can add along a path: half a digit for each step."""
    steps = last_plan(text)
    rounding = sum(step.slack / 2 for step in steps)
    return max(step.start + step.duration for step in steps) + rounding + 1e-6


def _functions(expression):
    if isinstance(expression, list):
        if expression[0] in OPERATORS:
            for inner in expression[1:]:
                yield from _functions(inner)
        else:
            yield expression


def _uses(item, is_effect):
    """Each time, way and atom of a condition or effect."""
    if item[:1] == ["and"]:
        for inner in item[1:]:
            yield from _uses(inner, is_effect)
    elif item and item[2][:1] == ["and"]:
        yield from _uses(["and", *([*item[:2], inner] for inner in item[2][1:])], is_effect)
    elif item:
        when, body = item[1], item[2]
        if not is_effect:
            atoms = _functions(body[1] if body[0] == "not" else body)
            for atom in atoms:
                holds = [("start", "hold", atom), ("end", "hold", atom)]
                yield from holds if when == "all" else [(when, "read", atom)]
        elif body[0] in ("increase", "decrease", "assign"):
            target = body[1] if isinstance(body[1], list) else [body[1]]
            yield when, "assign" if body[0] == "assign" else "increase", target
            yield from ((when, "read", atom) for atom in _functions(body[2]))
        else:
            yield (when, "delete", body[1]) if body[0] == "not" else (when, "add", body)


def event_pairs(domain, steps):
    """Every pair of conflicting events, the earlier first. An event is (step, "start" or "end")."""
    sections = [each for each in nested(domain) if each[0] == ":durative-action"]
    actions = {each[1]: dict(zip(each[2::2], each[3::2], strict=True)) for each in sections}
    users = defaultdict(list)
    for index, step in enumerate(steps):
        action, end = actions[step.name], step.start + step.duration
        names = [word for word in action[":parameters"] if word[0] == "?"]
        bound = dict(zip(names, step.arguments, strict=True))
        end = min([end, *(o.start for o in steps if max(step.start, end - step.slack) < o.start)])
        for when, way, atom in (
            *_uses(action.get(":condition", []), False),
            *_uses(action[":effect"], True),
            *(("start", "read", atom) for atom in _functions(action[":duration"])),
        ):
            time = round(step.start if when == "start" else end, 7)
            fact = tuple(bound.get(word, word) for word in atom)
            users[fact].append(((time, PHASES.index((when, way))), (index, when), way))
    pairs = set()
    for uses in users.values():
        # An event that reads a fact and changes it takes the place of its change.
        changes = {event: key for key, event, way in sorted(uses) if way not in ("read", "hold")}
        ordered = sorted(
            (key if way == "hold" else changes.get(event, key), event, way.replace("hold", "read"))
            for key, event, way in uses
        )
        for (_, one, way), (_, other, other_way) in itertools.combinations(ordered, 2):
            if one[0] != other[0] and (way != other_way or way == "assign"):
                pairs.add((one, other))
    return pairs


def makespans(pairs, durations, releases=()):
    """The makespan for each column of `durations`, which has a row for each step."""
    awaited = defaultdict(list)
    for earlier, later in pairs:
        awaited[later].append(earlier)
    times = defaultdict(lambda: np.zeros(durations.shape[1]))
    for event, time in releases:
        times[event] = np.maximum(times[event], time)
    is_settled = False
    while not is_settled:
        is_settled = True
        for step, when in itertools.product(range(len(durations)), ("start", "end")):
            time = times[step, when]
            if when == "end":
                time = np.maximum(time, times[step, "start"] + durations[step])
            for earlier in awaited[step, when]:
                time = np.maximum(time, times[earlier])
            is_settled &= np.array_equal(time, times[step, when])
            times[step, when] = time
    return np.max([times[step, "end"] for step in range(len(durations))], axis=0)


def sampled_makespans(domain, plan, spread, runs):
    """Sorted makespans, with each printed duration times one of ten evenly spaced factors."""
    steps = last_plan(plan)
    pairs, generator = event_pairs(domain, steps), np.random.default_rng(0)
    printed = np.array([[step.duration] for step in steps])
    factors, chunk = np.linspace(*spread, 10), min(runs, 10_000)
    draws = (generator.choice(factors, (len(steps), chunk)) for _ in range(runs // chunk))
    return np.sort(np.concatenate([makespans(pairs, printed * draw) for draw in draws]))


def disagreement(result, sample):
    """How far the sample's CDF leaves the bounds, as a share of its DKW radius at 1 - 1e-6."""
    radius = np.sqrt(np.log(2e6) / (2 * len(sample)))
    worst = 0.0
    for time in sample[:: max(1, len(sample) // 200)] * (1 + 1e-7):
        share = np.searchsorted(sample, time) / len(sample)
        lower, upper = result.probability(float(time))
        worst = max(worst, lower - share, share - upper)
    return worst / radius
