import pytest

from planspan.core.errors import PlanspanError
from planspan.reading.models.distance_tables import read_distance_table
from planspan.reading.text import Source

DISTANCES = {("a", "b"): 12.5, ("a", "c"): 1200, ("b", "c"): 7}
ROWS = "from,to,distance\na,b,12.5\na,c,1200\nb,c,7\n"
MATRIX = ",a,b,c\na,0,12.5,1200\nb,12.5,0,7\nc,1200,7,0\n"


def read(text):
    return read_distance_table(Source("d.csv", text))


@pytest.mark.parametrize(
    "table",
    [
        ROWS,
        ROWS.partition("\n")[2],
        ROWS.replace("from,to,distance", "here,there,far"),
        "note,distance (km),to,from\nx,12.5,b,a\n,1200,c,a\n,7,c,b\n",
        MATRIX,
        f"place{MATRIX}",
        f"from/to{MATRIX}",
        MATRIX[1:],
        ",a,b,c\na,-,12.5,1200\nb,,-,7\nc,,,-\n",
        ",a,b,c\na,0\nb,12.5,0\nc,1200,7,0\n",
    ],
)
@pytest.mark.parametrize(
    "change",
    [
        str,
        str.upper,
        lambda text: text.replace(",", "\t"),
        lambda text: text.replace(",", " , "),
        lambda text: text.replace(",", ";").replace(".", ","),
        lambda text: "sep=;\n" + text.replace(",", ";").replace(".", ",").replace("1200", "1.200"),
        lambda text: text.replace("12.5", '"12,5"'),
        lambda text: text.replace("1200", '"1,200"'),
        lambda text: text.replace("\n", "\n,,\n\n"),
        lambda text: text.replace("\n", ",,\n"),
        lambda text: "".join(f",{line}\n" for line in text.split("\n")),
        lambda text: f"Road distances, in km\n[INFO] exported 12:00\n\n{text}",
    ],
)
def test_tables_however_they_are_saved(table, change):
    found = read(change(table))
    assert {tuple(sorted(pair)): km for pair, km in found.items() if km} == DISTANCES


def test_places_may_be_numbers():
    assert read("1,2,10\n2,1,11\n") == {("1", "2"): 10, ("2", "1"): 11}
    assert read("stop,1,2\n1,,10\n2,11,\n") == {("1", "2"): 10, ("2", "1"): 11}


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("a;b;1,200\n", 1, "'1,200' is ambiguous"),
        ("a;b;7\na;c;1.200\n", 2, "'1.200' is ambiguous"),
        ("a;b;1,5\na;c;2.5\n", 2, "decimal mark ','"),
        ("here,there,far\n1,2,10\n", 1, "ambiguous"),
        (ROWS.replace("12.5", "12,5"), 2, "4 cells where 3"),
        (MATRIX.replace("b,12.5", "b,12,5"), 3, "5 cells where 4"),
        (MATRIX.replace("0,7\n", "0\n"), 3, "needs a place and 3 distances"),
        (MATRIX.replace("a,0,12.5", "a,0,12x5"), 2, "not a number"),
        (ROWS.replace("1200", "-1"), 3, "negative"),
        (ROWS.replace("1200", "nan"), 3, "not a number"),
        (ROWS.replace(",1200", ""), 3, "needs two places and a distance"),
        (ROWS + "a,b,13\n", 5, "second, different distance"),
        ("a,b,1x\na,c,2\nb,c,3\n", 1, "damaged row"),
        ("from,to,distance\n", 1, "no distances"),
        ("just words\n", 1, "not a distance table"),
    ],
)
def test_errors_name_the_line_and_the_cause(text, line, cause):
    with pytest.raises(PlanspanError, match=cause) as caught:
        read(text)
    assert (caught.value.source, caught.value.line) == ("d.csv", line)
