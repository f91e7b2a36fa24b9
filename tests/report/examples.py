"""Plans and results that the tests of reports share."""

import json

import numpy as np

from planspan.core.bands import Band, Interval
from planspan.core.results import Result
from planspan.loading import load

# The airplane waits for truck1's package. Truck2 is done long before, so it is never critical.
RELAY = """\
(load-truck box truck1 depot)
(drive-truck truck1 depot north)
(unload-truck box truck1 north)
(drive-truck truck2 yard south)
(load-airplane box plane north)
(fly-airplane plane north south)
(unload-airplane box plane south)
"""
MARKUP = '<script>document.title="x"</script> & [red]$\\frac{1}$ \x1b[2J'


def written(directory, name, content):
    path = directory / name
    path.write_text(content if isinstance(content, str) else json.dumps(content), "utf-8")
    return path


def loaded(directory, name, content, **options):
    return load(written(directory, name, content), **options)[0]


def band(time, lower, upper=None):
    upper = lower if upper is None else upper
    return Band(*(np.array(values, dtype=float) for values in (time, lower, upper)))


def result_of(cdf, **fields):
    fields = {"method": "auto", "epsilon": 1e-3, "converged": True, **fields}
    return Result(cdf, Interval(float(cdf.time[0]), float(cdf.time[-1])), **fields)


def random_band(seed, steps, width=0.02, start=0.0):
    generator = np.random.default_rng(seed)
    time = start + generator.exponential(1, steps).cumsum()
    cdf = generator.exponential(1, steps).cumsum()
    cdf /= cdf[-1]
    return Band(time, np.maximum(cdf - width, 0), np.minimum(cdf + width, 1))
