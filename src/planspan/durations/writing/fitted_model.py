"""The text of a model fitted to an execution log."""

import statistics
from collections import Counter
from collections.abc import Iterator

from planspan.durations.writing.log_fit import FEW_ROWS, Fit, FittedEntry
from planspan.durations.writing.parameter_roles import suggested_holds
from planspan.durations.writing.toml_values import array, comment, entry_heading, number, quoted

# This many values, with all their digits, stay within the size that a model may have.
_MOST_VALUES = 120_000
# The room for a list on the line of its key.
_SHORT_LIST = 40

_ABOUT_HOLDS = (
    "`holds` lists what an action occupies, such as its vehicle but not its place. Give it for "
    "every action or for none. With none, pass --domain or --order."
)


def fitted_model(fit: Fit, extends: str | None) -> str:
    """The model as commented TOML. `extends` is how it names its base model."""
    lines = [comment(f"Fitted to {fit.log_name}. Each observed value is equally likely.")]
    if fit.unusable:
        lines.append(comment(f"{len(fit.unusable):,} of its rows could not be used."))
    if extends:
        lines.append(f"extends = {quoted(extends)}")
    lines.append(f"time_unit = {quoted(fit.time_unit)}")
    if not extends:
        lines += ["", comment(_ABOUT_HOLDS)]
    most = max(_MOST_VALUES // len(fit.entries), 2)
    for entry in fit.entries:
        lines += ["", *_entry(entry, fit.time_unit, most, has_base=bool(extends))]
    return "\n".join([*lines, ""])


def summary(entry: FittedEntry, time_unit: str) -> str:
    """The range and the median of an entry's values."""
    low, median, high = entry.values[0], statistics.median(entry.values), entry.values[-1]
    unit = f"{time_unit} per distance" if entry.is_per_distance else time_unit
    return f"{low:g} {unit}" if low == high else f"{low:g} to {high:g} {unit}, median {median:g}"


def _entry(entry: FittedEntry, time_unit: str, most: int, has_base: bool) -> Iterator[str]:
    count = len(entry.values)
    remark = f"{count:,} row{'s' * (count != 1)}: {summary(entry, time_unit)}."
    if count < FEW_ROWS:
        remark += f" That is few: one run in {count + 1} may take longer than any of them."
    form, values = "samples", list(map(number, entry.values))
    if count > most:
        counts = Counter(entry.values)
        if len(counts) <= most // 2:
            form = "pmf"
            values = [f"[{number(time)},{number(n / count)}]" for time, n in counts.items()]
        else:
            values = [values[round(n * (count - 1) / (most - 1))] for n in range(most)]
            remark += f" {most:,} evenly spaced quantiles stand for them."
    yield comment(remark)
    yield entry_heading(entry.name)
    if entry.is_new:
        yield f"parameters = {quoted(entry.parameters)}"
        if entry.holds is not None:
            yield f"holds = {quoted(entry.holds)}"
    elif not has_base and entry.parameters:
        yield f"# parameters = {quoted(entry.parameters)}"
        yield f"# holds = {quoted(suggested_holds(entry.parameters))}"
    law = f"{{ {form} = {array(values, _SHORT_LIST)} }}"
    yield (
        f'duration = {{ scale = "distance", by = {law} }}'
        if entry.is_per_distance
        else f"duration = {law}"
    )
