import re
from zoneinfo import ZoneInfo

import pytest

from planspan.core.errors import PlanspanError
from planspan.reading.tables.execution_logs import read_execution_log
from planspan.reading.tables.log_timing import LogOptions
from planspan.reading.text import Source

LOG = "action,duration\n(load p v),8.5\n(drive v a b),90\n"
BERLIN = LogOptions(time_zone=ZoneInfo("Europe/Berlin"))


def read(text, options=None):
    return read_execution_log(Source("log.csv", text), options or LogOptions(), "min")


def minutes(text, options=None):
    log = read(text, options)
    assert log.unusable == ()
    return [float(execution.seconds / 60) for execution in log.executions]


@pytest.mark.parametrize(
    "log",
    [
        LOG,
        LOG.partition("\n")[2],
        "#,Dauer [s],Aktion\n1,510,load p v\n2,5400,!drive v a b\n",
        'action id,action,planned duration,duration\n1,"load(p, v)",1,8.5\n2,drive(v,a,b),1,90\n',
        "name,args,start,end\nload,p v,0.1,8.6\ndrive,v a b,10,100\n",
        "action,duration\n,h\n(load p v),8.5 min\n(drive v a b),1.5\n",
        "action,duration\n(load p v),PT8M30S\naction,duration\n(drive v a b),1h 30m\n",
        "action,duration\n(load p v),0:08:30\n(drive v a b),0 days 01:30:00\n",
        "action,duration (mm:ss)\n(load p v),8:30\n(drive v a b),90:00\n",
        "action,duration,start,end\n(load p v),8.5,,\n(drive v a b),,5,95\n",
        "date,action,start,end\n2024-02-01,(load p v),8:00,8:08:30\n,(drive v a b),9:00,10:30\n",
        "action,start,start time,end,end time\n(load p v),a,0,a,8.5\n(drive v a b),a,9,b,99\n",
        "action,start_date,start_time,end_date,end_time\n"
        "(load p v),2024-02-01,08:00,2024-02-01,08:08:30\n"
        "(drive v a b),2024-02-01,23:00,2024-02-02,00:30\n",
    ],
)
@pytest.mark.parametrize(
    "change",
    [
        str,
        str.upper,
        lambda text: text.replace(",", "\t"),
        lambda text: text.replace(",", ";").replace(".", ","),
        lambda text: text.replace("8.5,", '"8,5",').replace("8.5\n", '"8,5"\n'),
        lambda text: "".join(f",{line},\n\n" for line in text.split("\n")),
    ],
)
def test_logs_however_they_are_saved(log, change):
    assert minutes(change(log)) == [8.5, 90]
    actions = [str(execution.action) for execution in read(change(log)).executions]
    assert actions == ["(load p v)", "(drive v a b)"]


def test_titles_may_hold_other_marks_than_the_table():
    titles = "Depot north, March\nDrivers: two, or three\n# checked, twice\n"
    assert minutes(titles + LOG.replace(",", ";").replace(".", ",")) == [8.5, 90]


@pytest.mark.parametrize(
    ("start", "end", "options"),
    [
        ("2024-02-01T23:00:00", "2024-02-02T00:30:00.000", None),
        ("2024-02-01T08:00Z", "2024-02-01T10:30+01:00", None),
        ("2024-02-01 08:00:00 UTC", "2024-02-01 04:30:00 -0500", None),
        ("20240201T080000Z", "20240201T093000Z", None),
        ("2024-02-01T22:30", "2024-02-01T24:00", None),
        ("2024/02/01 08:00 CET", "2024/02/01 09:30 CET", None),
        ("1.2.2024 23:00", "2.2.2024 0:30", None),
        ("01/02/2024 08:00", "01/02/2024 09:30", None),
        ("12/02/2024 23:00", "13/02/2024 00:30", None),
        ("2/12/24 11:00 PM", "2/13/24 12:30 AM", None),
        ("01/02/2024 23:00", "02/02/2024 00:30", LogOptions(date_order="dmy")),
        ("Thu, 1 Feb 2024 11:00", "Feb 1, 2024 12:30 pm", None),
        ("2024-03-31 01:00", "2024-03-31 03:30", BERLIN),
        ("2024-07-01 10:00", "2024-07-01T09:30Z", BERLIN),
        ("24:30:00", "26:00:00", None),
        ("23:30:00", "25:00:00", None),
        ("1706774400", "1706779800", LogOptions(unit="s")),
        ("45323.25", "45323.3125", LogOptions(unit="d")),
    ],
)
def test_an_hour_and_a_half(start, end, options):
    assert minutes(f"action;start;end\nload;{start};{end}\n", options) == [90]


def test_one_date_settles_the_order_of_the_others():
    rows = "a,01/02/2024 23:00,02/02/2024 01:00\na,13/02/2024 08:00,13/02/2024 09:00\n"
    assert minutes(rows) == [120, 60]


def test_clock_times_outrank_a_duration_without_a_unit():
    log = "action,start,end,duration\na,08:00,08:10,600\n"
    assert minutes(log) == [10]
    assert "log.csv:2: the duration is not the time from start to end" in read(log).warnings[0]
    assert read(log.replace("duration", "duration (s)")).warnings == ()


def test_a_column_that_may_hold_moments_is_pointed_out():
    assert "'time' is read as each action's duration" in read("time,action\n5,a\n").warnings[0]


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        (",1,2", "action is missing"),
        ("(load p,1,2", "not an action"),
        ("7,1,2", "not an action"),
        ("Total,1,2", "sums up"),
        ("a,,", "time is missing"),
        ("a,1,", "end is missing"),
        ("a,2,1", "ends before it starts"),
        ("a,23:00,01:00", "ends before it starts"),
        ("a,1,nan", "not a length of time"),
        ("a,1,2,5", "decimal commas"),
        ("a,2024-02-30 08:00,2024-02-30 09:00", "not a valid date"),
        ("a,2024-02-01 08:00,09:00", "only one .* has a date"),
        ("a,2024-02-01 08:00,2024-02-01 09:00Z", "only one .* has a time zone"),
        ("a,2024-03-31 01:00 CET,2024-03-31 04:00 CEST", "different time zones"),
        ("a,2024-02-01 08:00,17", "not a length of time"),
    ],
)
def test_a_faulty_row_is_set_aside(row, cause):
    log = read(f"action,start,end\na,0,1\n{row}\na,1,2\n")
    ((line, found),) = log.unusable
    assert (len(log.executions), line) == (2, 3)
    assert re.search(cause, found)


def test_a_local_time_that_came_twice_is_set_aside():
    log = read("action,start,end\na,2024-10-27 01:00,2024-10-27 02:30\n", BERLIN)
    assert "clocks changed" in log.unusable[0].cause


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("action,start,end\na,01/02/2024 23:00,02/02/2024 01:00\n", 2, "--date-order dmy or mdy"),
        ("action;duration\na;5\na;1.200\n", 3, "'1.200' is ambiguous"),
        ("action,duration\na,1:30\n", 2, "hours and minutes, or minutes and seconds"),
        ("action,duration (ticks)\na,5\n", 2, "--log-unit"),
        (f"All times in seconds\n{LOG}", 3, "--log-unit"),
        ("action,start,end\na,1706774400,1706779800\n", 2, "looks like a date"),
        ("action,start,end\na,45323.25,45323.31\n", 2, "looks like a date"),
        ("action,wait duration,work duration\na,1,2\n", 1, "unclear which"),
        ('action,duration,note\na,1,"so\na,2,\n', 2, "quote"),
        ("action,durtion\na,1\n", 1, "did you mean 'duration'"),
        ("a,1,2\n", 1, "no execution log"),
        ("", None, "no execution log"),
    ],
)
def test_a_log_that_is_refused(text, line, cause):
    with pytest.raises(PlanspanError, match=cause) as caught:
        read(text)
    assert (caught.value.source, caught.value.line) == ("log.csv", line)


def test_an_option_may_not_contradict_a_heading():
    with pytest.raises(PlanspanError, match=r"log\.csv: .*contradicts --log-unit"):
        read("action,minutes\na,1\n", LogOptions(unit="s"))
