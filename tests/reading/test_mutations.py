"""Whatever happens to a valid file, the outcome is a value or planspan's own error."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from planspan.core.errors import PlanspanError
from planspan.durations.timing import time_plan
from planspan.reading.models.model_files import read_model
from planspan.reading.plans import read_plans
from planspan.reading.tables.distance_tables import read_distance_table
from planspan.reading.task_files import is_task_file, read_task_file
from planspan.reading.text import decode
from tests.reading.layouts import LAYOUTS, LOGS, read
from tests.reading.models.test_model_files import MODEL
from tests.reading.tables.test_distance_tables import MATRIX, ROWS
from tests.reading.test_task_files import GRAPH, TREE

PIECES = [
    *(bytes([byte]) for byte in b"()[]{}\"',;:.=#|!-\\ \t\n\r\0\xff0"),
    *(b"nil", b"nan", b"1e999", b"-1", b"null", b"[]", b"{}", b"==>", b"9" * 5000, "٣²".encode()),
]


@st.composite
def mutated(draw, texts):
    content = draw(st.sampled_from(texts)).encode()
    for _ in range(draw(st.integers(1, 3))):
        start, other = (draw(st.integers(0, len(content))) for _ in range(2))
        inserted = draw(st.sampled_from([b"", content[other : other + 20], *PIECES]))
        content = content[:start] + inserted + content[start + draw(st.integers(0, 12)) :]
    return content


def check(reader, content, name):
    try:
        assert reader(content)
    except PlanspanError as error:
        failure = error
    else:
        return
    assert failure.source == name or "m.toml" in failure.cause
    assert failure.cause in str(failure)


@settings(max_examples=500)
@given(mutated([*LAYOUTS.values(), *LOGS.values()]))
def test_plans(content):
    check(lambda content: read_plans(decode("f", content)), content, "f")


@settings(max_examples=300)
@given(mutated([TREE, GRAPH]))
def test_task_files(content):
    def reader(content):
        source = decode("f", content)
        return (read_task_file if is_task_file(source) else read_plans)(source)

    check(reader, content, "f")


@settings(max_examples=300)
@given(mutated([ROWS, MATRIX, MATRIX.replace(",", ";").replace(".", ",")]))
def test_distance_tables(content):
    check(lambda content: read_distance_table(decode("f", content)), content, "f")


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("models") / "m.toml"


@settings(max_examples=300)
@given(mutated([MODEL]))
def test_models(path, content):
    path.write_bytes(content)
    (plan,) = read("(load p1 t7)\n(drive t7 a b)\n(drive t1 a c)")
    check(lambda _: time_plan(plan, read_model(path)), content, str(path))
