"""Dates, zones and nights, which routes and shops read alike."""

import datetime
import math
import re

import pandas as pd
import pytest
import xlsxwriter
from hypothesis import given
from hypothesis import strategies as st

from deaco_deap import InputError, JobShop, load, solve
from deaco_deap.io.values.clocks import read_clock

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

FORMS = [
    "%d.%m.%Y %H:%M",
    "%d. %m. %Y, %H.%M Uhr",
    "%Y/%m/%d %H:%M:%S",
    "%d-%b-%y %H:%M",
    "%A, %d %B %Y at %I:%M %p",
    "%b %d, %Y %I:%M%p",
    "%Y-%m-%dT%H:%M:%S.000Z",
    "%Y-%m-%dT%H:%M-0500",
    "%a %b %d %Y %H:%M:%S GMT+0200 (CEST)",
]


def orders(headings, *rows):
    lines = [
        f"{name},0,{at},{row}" for at, (name, row) in enumerate(zip("DABC", rows, strict=False))
    ]
    return "\n".join([f"name,x,y,{headings}", *lines])


def hours(problem, stop=1):
    spans = problem._rules.spans
    return (problem.windows[[stop]] if spans is None else spans[stop]).ravel() / 60


def due_dates(source, **keywords):
    problem = load(source, objective="tardiness", **keywords)
    return [due / 60 for due in problem._due_dates().values()]


@given(st.datetimes(datetime.datetime(2010, 1, 1), datetime.datetime(2060, 1, 1)))
def test_what_strftime_writes_is_read_back(moment):
    for form in FORMS:
        clock = read_clock(moment.strftime(form))
        assert (clock.day, int(clock.minutes)) == (
            moment.toordinal(),
            60 * moment.hour + moment.minute,
        )


@pytest.mark.parametrize(
    "cell",
    ["3-5", "May 2026", "8 May", "31.02.2026", "12", "2026-05-04 08:00-12:00", "by 8 May 26"],
)
def test_what_is_no_date_is_not_made_one(cell):
    assert read_clock(cell) is None


@pytest.mark.parametrize("form", [*FORMS, "%m/%d/%Y %I:%M %p", "%d/%m/%Y %H:%M"])
def test_routes_and_shops_read_the_same_dates(table, form):
    first, last = (f'"{datetime.datetime(2026, 5, d, 14, 30).strftime(form)}"' for d in (12, 13))
    assert hours(load(table(orders("opens,closes", ",", f"{first},{last}")), speed=9))[1] == 38.5
    text = f"job,machine,duration (h),release,due\nA,saw,1,{first},{last}"
    assert due_dates(table(text)) == [38.5]


def test_the_order_of_day_and_month_is_asked_for(write, table):
    source = table(orders("opens,closes", ",", "5/6/2026 8:00,6/6/2026 8:00"))
    with pytest.raises(
        InputError, match=r"'5/6/2026 8:00' could have the day first.*opens \(mdy\)"
    ):
        load(source, speed=9)
    for order, days in (("dmy", 1), ("mdy", 31)):
        problem = load(source, speed=9, columns={"opens": f"opens ({order})"})
        assert hours(problem)[1] == 24 * days + 8
    with pytest.raises(InputError, match="start is 5/6/2026, which could have the day first"):
        JobShop.from_operations([[{"saw": 1}]], start="5/6/2026")


def test_a_further_table_s_doubt_names_no_flag(write):
    path = write("a.csv", orders("window", "", "9:00-17:00"))
    with pytest.raises(InputError, match=r"\(dmy\) after the heading 'shift'") as refusal:
        load(path, speed=9, fleet=write("b.csv", "name,shift\nV,5/6/2026 8:00-16:00"))
    assert "--column" not in str(refusal.value)
    fleet = write("b.csv", "name,shift (mdy)\nV,5/6/2026 8:00-16:00")
    assert load(path, speed=9, fleet=fleet).vehicles[0].shift == (480, 960)


@pytest.mark.parametrize(
    ("headings", "cells"),
    [
        ("opens,closes", "2026-05-08T08:00+02:00,2026-05-08T07:00Z"),
        ("opens,closes", "2026-05-08 08:00 UTC+2,2026-05-08 03:00:00-04:00"),
        ("opens,closes", "2026-05-08 08:00 CEST,2026-05-08 09:00 CEST"),
        ("opens (Europe/Berlin),closes (UTC)", "2026-05-08 08:00,2026-05-08 07:00"),
        ("window,note", "2026-05-08T08:00+02:00/2026-05-08T09:00+02:00,"),
    ],
)
def test_zones_are_converted(table, headings, cells):
    assert hours(load(table(orders(headings, ",", cells)), speed=9)).tolist() == [8, 9]


def test_a_frame_s_zones_are_converted():
    times = pd.to_datetime(["2026-03-29 01:00", "2026-03-29 04:00"]).tz_localize("Europe/Berlin")
    frame = pd.DataFrame({"x": [0, 1], "y": 0, "opens": times})
    frame["closes"] = times.tz_convert("America/New_York") + pd.Timedelta(hours=1)
    problem = load(frame, speed=60, closed=False)  # the clocks go forward at 02:00
    assert (problem.windows / 60).tolist() == [[1, 2], [3, 4]] and "UTC+01:00" in problem.reading


def test_a_shop_keeps_its_zone():
    start = pd.Timestamp("2026-05-08 08:00", tz="Europe/Berlin")
    down = [("2026-05-08T06:00Z", "2026-05-08T07:00Z")]
    problem = JobShop.from_operations([[{"saw": "1 h"}]], start=start, downtime=down)
    (row,) = problem.timetable(solve(problem, generations=1).solution)
    assert row["end"] == start + pd.Timedelta(hours=2)


def test_times_without_a_zone_beside_utc_are_named(write):
    path = write("a.csv", orders("opens,closes", ",", "2026-05-08T06:00Z,2026-05-08T07:00Z"))
    with pytest.warns(UserWarning, match="without a zone are read as UTC"):
        load(path, speed=9, fleet=write("b.csv", "name,shift\nV,06:00-16:00"))
    fleet = write("b.csv", "name,shift (UTC+2)\nV,06:00-16:00")
    assert hours(load(path, speed=9, fleet=fleet)).tolist() == [8, 9]
    with pytest.warns(UserWarning, match="without a zone are read as UTC"):
        JobShop.from_operations([[{"saw": 60}]], start="2026-05-08", due=["2026-05-08T07:00Z"])


@pytest.mark.parametrize(
    ("cells", "cause"),
    [
        ("2026-05-08 08:00 CET,2026-05-08 09:00 EST", "in CET and in EST"),
        ("2026-05-08 08:00-05:00,2026-05-08 16:00-05:00", "is not a time like"),
    ],
)
def test_zones_that_are_unclear_are_refused(table, cells, cause):
    with pytest.raises(InputError, match=cause):
        load(table(orders("opens,closes", ",", cells)), speed=9)


@pytest.mark.parametrize("mac", [False, True])
def test_a_workbook_of_either_epoch_equals_its_csv(write, tmp_path, mac):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx", {"date_1904": mac}) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["name", "x", "y", "opens", "closes"])
        for row, times in enumerate([(20, 30), (22, 24), (23, 25)], 1):
            sheet.write_row(row, 0, ["DAB"[row - 1], 0, row - 1])
            sheet.write_row(
                row, 3, [t / 24 for t in times], book.add_format({"num_format": "h:mm"})
            )
    shown = write("a.csv", orders("opens,closes", "20:00,06:00", "22:00,00:00", "23:00,01:00"))
    assert load(tmp_path / "a.xlsx", speed=9).fingerprint() == load(shown, speed=9).fingerprint()


def test_a_column_of_midnights(write):
    def source(*dates):
        rows = [f"{job},saw,1,{date}" for job, date in zip("AB", dates, strict=True)]
        return write("a.csv", "\n".join(["job,machine,duration (h),due", *rows]))

    start = {"start": "2026-05-13 08:00"}
    assert due_dates(source("2026-05-13 00:00:00", "2026-05-14 00:00:00"), **start) == [24, 48]
    assert due_dates(source("2026-05-13 12:00:00", "2026-05-14 00:00:00"), **start) == [12, 24]
    typed = source("5/13/2026 0:00", "5/14/2026 0:00")
    with pytest.warns(UserWarning, match=r"the end of that day.*due \(midnight\)"):
        assert due_dates(typed, **start) == [24, 48]
    assert due_dates(typed, columns={"due": "due (midnight)"}, **start) == [0, 24]


@pytest.mark.parametrize(
    ("depot", "window", "expected"),
    [
        ("", "22:00-02:00", [22, 26]),
        ("", "10pm-6am", [22, 30]),
        ("", "2026-05-08 22:00-06:00", [22, 30]),
        ("20:00-08:00", "01:00-03:00", [25, 27]),
        ("20:00-08:00", "after 2", [26, math.inf]),
        ("20:00-08:00", "after 19:00", [19, math.inf]),
        ("20:00-08:00", "before 03:00", [0, 27]),
        ("after 22:00", "01:00-03:00", [25, 27]),
        ("22:00-06:00", "05:00-23:00", [5, 23, 29, 47]),
        ("04:00-12:00", "22:00-06:00", [0, 6]),
        ("06:00-06:00", "05:00-05:30", [29, 29.5]),
        ("00:00-48:00", "08:00-10:00", [8, 10]),
    ],
)
def test_nights(table, depot, window, expected):
    assert hours(load(table(orders("window", depot, window)), speed=60)).tolist() == expected


def test_a_shift_lies_in_the_depot_s_night(write):
    fleet = write("b.csv", "name,shift\nV,01:00-05:00")
    problem = load(write("a.csv", orders("window", "20:00-08:00", "")), speed=60, fleet=fleet)
    assert problem.vehicles[0].shift == (25 * 60, 29 * 60)


@pytest.mark.parametrize(
    ("windows", "cause"),
    [
        (["", "14:00-12:00"], "closes before it opens"),
        (["", "22:00-02:00", "01:00-03:00"], "'01:00-03:00' could be before or after the night"),
        (["", "09:00-05:00"], "write 1 pm as 13:00"),
        (["8-17", "after 2"], "'after 2' has no am or pm"),
        (["08:00-20:00", "before 7"], "'before 7' has no am or pm"),
    ],
)
def test_windows_that_are_refused(table, windows, cause):
    with pytest.raises(InputError, match=re.escape(cause)):
        load(table(orders("window", *windows)), speed=60)


def test_hours_from_midnight_to_midnight(write, table):
    def end(given):
        shop = write("a.csv", "job,machine,duration (h)\nA,saw,6")
        problem = load(shop, start="2026-05-08 12:00", hours=given)
        return solve(problem, generations=1, teams=4).cost / 60

    assert end("Mon-Fri 00:00-00:00") == 18
    assert end(table("day,from,to\nMon-Fri,08:00,16:00\nSat,closed,\nSun,-,-")) == 72 + 14
    assert end("May 9, 2026 08:00 to May 9, 2026 16:00") == 24 + 14
    with pytest.raises(InputError, match="00:00 to 00:00 .* could be all day, or closed"):
        end("Mon-Fri 08:00-16:00; Sat 00:00-00:00")


def test_a_spreadsheet_s_day_numbers_are_no_plain_times(table):
    source = table("job,machine,duration,release\nA,saw,30,46160.25\nB,saw,30,46161")
    with pytest.raises(InputError, match=r"write the date 46160.25 as.*release \(plain\)"):
        load(source)
    assert load(source, columns={"release": "release (plain)"})._release == [46160.25, 46161]
    with pytest.raises(InputError, match="write the date 46160.25 as"):
        load(table(orders("opens,closes", ",", "46160.25,46160.5")), speed=9)
