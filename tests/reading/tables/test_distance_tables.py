import pytest

from planspan.core.errors import PlanspanError
from planspan.reading.tables.distance_tables import read_distance_table
from planspan.reading.text import Source

DISTANCES = {("a", "b"): 12.5, ("a", "c"): 1200, ("b", "c"): 7}
ROWS = "from,to,distance\na,b,12.5\na,c,1200\nb,c,7\n"
MATRIX = ",a,b,c\na,0,12.5,1200\nb,12.5,0,7\nc,1200,7,0\n"


def read(text):
    return read_distance_table(Source("d.csv", text)).distances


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
        "von,nach,Fahrzeit,Strecke\na,b,9,12.5\na,c,9,1200\nb,c,9,7\n",
        "X,Y,road,minutes,km\na,b,M1,9,12.5\na,c,M2,9,1200\nb,c,,9,7\n",
        "fromNode,toNode,height (m),min distance\na,b,9,12.5\na,c,9,1200\nb,c,9,7\n",
        "from,to,time,value\n,,h,km\na,b,9,12.5\na,c,9,1200\nb,c,9,7\n",
        ROWS.replace("12.5", "12.5,by the ring road") + "Total,,1219\nSource: a survey\n",
        ROWS.replace("\nb", "\nfrom,to,distance\nb").replace("7", "7 km"),
        ",a,b,c,remarks\na,0,12.5,1200,by the ring road\nb,12.5,0,7,\nc,1200,7,0\n",
        ",a,b,c\na,x,12.5,1200,ferry\nb,12.5,x,7\nc,1200,7,x\nNote,measured by car\n",
        "place,Bemerkung,a,b,c\na,Lager,0,12.5,1200\nb,,12.5,0,7\nc,,1200,7,0\n",
        "region,place,a,b,c\nnorth,a,0,12.5,1200\nnorth,b,12.5,0,7\nsouth,c,1200,7,0\n",
        "a,b,c,\n0,12.5,1200,a\n12.5,0,7,b\n1200,7,0,c\n",
        "a,b,c,from,note\n0,12.5,1200,a,\n12.5,0,7,b,new\n1200,7,0,c,\n",
        "a,b,c\n,12.5,1200,a\n,,7,b\n",
        ",a,b,c,\na,0,12.5,1200,a\nb,12.5,0,7,b\nc,1200,7,0,c\n",
        "a,b,c,note\na,0,12.5,1200,\nb,12.5,0,7,new\nc,1200,7,0,\n",
        MATRIX.replace("\n", "\n,km,km,-\n", 1),
        "a,b,c\na,\nb,12.5,\nc,1200,7,\n",
        ",b,c,note\na,12.5,1200,new\nb,,7,\n",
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
    assert read("1,2,\n,10,1\n11,,2\n") == {("1", "2"): 10, ("2", "1"): 11}


def test_places_may_be_named_like_headings():
    assert read(",start,end\nstart,,5\nend,6,\n") == {("start", "end"): 5, ("end", "start"): 6}
    assert read("u,v,d\nd,2b,5\n") == {("d", "2b"): 5}
    assert read(",De Haan,A Coruña\ntotal,5,6\n")["total", "a coruña"] == 6
    assert read("de,a,5\nde,ch,6\n") == {("de", "a"): 5, ("de", "ch"): 6}


@pytest.mark.parametrize(
    "heading",
    [
        *("minutes", "Travel time", "travel_time_s", "driveTime", "duration", "hrs", "ETA"),
        *("distance (min)", "length [h]", "Fahrzeit", "Durée", "tiempo", "reistijd", "время"),
        *("所要時間", "time (m)", "km/h", "speed"),
    ],
)
@pytest.mark.parametrize(
    "layout",
    [
        "from,to,{}\na,b,45\n",
        "here,there,{}\na,b,45\n",
        "from,to,road,{}\na,b,M1,45\n",
        "from,to,value\n,,{}\na,b,45\n",
        "{},a,b\na,0,45\nb,45,0\n",
        "a,b,{}\n0,45,a\n45,0,b\n",
    ],
)
def test_times_are_never_read_as_distances(layout, heading):
    with pytest.raises(PlanspanError, match=r"d.csv:1: .*headed .* which is a (time|speed)"):
        read(layout.format(heading))


@pytest.mark.parametrize(
    ("name", "table", "doubt"),
    [
        ("d.csv", f"Driving times\n{MATRIX}", "'Driving times' suggests times"),
        ("d.csv", f"# in minutes, 2024\n{MATRIX}", "suggests times"),
        ("travel_times.csv", MATRIX, "'travel_times' suggests times"),
        ("d.csv", ROWS.replace("distance", "cost"), "'cost' are read as distances"),
        ("times.csv", ROWS, None),
        ("d.csv", f"Distances and times\n{MATRIX}", None),
        ("d.csv", f"export time: 12:00, took 3 s\n{MATRIX}", None),
    ],
)
def test_doubts_are_voiced(name, table, doubt):
    warnings = read_distance_table(Source(name, table)).warnings
    assert [doubt in warning for warning in warnings] == ([True] if doubt else [])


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
        ("a,b,x1\na,c,2\nb,c,3\n", 1, "damaged row"),
        ("from,to,distance\n", 1, "no distances"),
        (f"Travel times (minutes)\n{MATRIX}", 1, "title says that these are times"),
        (MATRIX.replace("\n", "\n,min,min,min\n", 1), 1, "headed 'min'"),
        ("a,b,45 min\n", 1, "'45 min' is a time"),
        (",a,b\na,,0:45\n", 2, "'0:45' is a time"),
        ("a,b,2 km\na,c,300 m\n", 2, "in m, but others are in km"),
        ("from,to,km,miles\na,b,16,10\n", 1, "unclear which of 'km' and 'miles'"),
        (",a,b,note\na,0,12,5\nb,12,0,new\n", 2, "decimal commas"),
        (",a,b,c\na,12,9\nb,7\n", 3, "needs a place and 3"),
        (MATRIX.replace("b,12.5,0,7", "b 12.5 0 7"), 3, "damaged row"),
        (ROWS + "c d\nb c 7\n", 6, "damaged row"),
        (ROWS.replace("a,c", 'a,"c'), 3, "quote"),
        ("just words\n", 1, "not a distance table"),
    ],
)
def test_errors_name_the_line_and_the_cause(text, line, cause):
    with pytest.raises(PlanspanError, match=cause) as caught:
        read(text)
    assert (caught.value.source, caught.value.line) == ("d.csv", line)
