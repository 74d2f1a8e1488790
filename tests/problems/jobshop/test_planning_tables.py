"""Due dates, set-ups and calendars from tables and the command."""

import csv
import datetime
import json
import re

import pytest
from helpers import INPUTS
from matplotlib.figure import Figure

import deaco_deap as deaco
from deaco_deap import InputError, JobShop, load, solve
from deaco_deap.problems.output.solutions import read_solution

pd = pytest.importorskip("pandas")
pytestmark = pytest.mark.filterwarnings("error::UserWarning")

TWO = "job,machine,duration\nA,saw,3\nB,saw,2\n"
DATED = """\
Order,Machine,Duration (h),Setup (min),Release,Due date,Weight
A,Saw,6,30,2026-05-08 08:00,2026-05-08,1
A,Paint,2,,,,
B,Saw,4,30,2026-05-08 08:00,2026-05-08 13:00,5
"""
WEEKDAYS = "Mon-Fri 08:00-16:00"


def cost(source, **keywords):
    return solve(load(source, **keywords), generations=3, teams=4, seed=1, workers=1).cost


def rows_of(path):
    return list(csv.DictReader(path.read_text().splitlines()))


def test_the_shared_tables_have_their_right_values(table):
    source = table((INPUTS / "due-dates.csv").read_text())
    assert cost(source) == 10
    result = solve(load(source, objective="tardiness"), seed=1)
    assert (result.cost, max(job[-1][2] for job in result.labels.values())) == (0, 13)
    assert cost(table((INPUTS / "set-ups.csv").read_text())) == 15


def test_the_command_reports_lateness_and_names_the_objective(cli):
    out = cli("solve", INPUTS / "due-dates.csv")[1]
    assert re.search("cost      10\nlate      1 of 3 jobs: B by [25]\n", out)
    assert "--objective tardiness" in out
    report = json.loads(cli("solve", INPUTS / "due-dates.csv", "--json")[1])
    late = report["solution"][1][1][1] + 1 - 5
    assert (report["tardiness"], report["late"]) == (late, [{"job": "B", "by": late}])
    out = cli("solve", INPUTS / "due-dates.csv", "--objective", "tardiness")[1]
    assert "the last job ends at 13\nlate      no job\n" in out and "--objective" not in out


@pytest.mark.parametrize(("pause", "monday"), [(False, 16), (True, 13)])
def test_a_dated_table(table, pause, monday):
    """B is set up and done by 12:30 on Friday. A is due that day, and ends on Monday."""
    late = 60 * (48 + monday)
    assert cost(table(DATED), objective="tardiness", hours=WEEKDAYS, pause=pause) == late


@pytest.mark.parametrize("suffix", ["csv", "xlsx", "json", "sol"])
def test_a_dated_plan_reads_back_and_is_checked_against_each_rule(cli, write, tmp_path, suffix):
    path, plan = write("orders.csv", DATED), tmp_path / f"plan.{suffix}"
    flags = ["--objective", "tardiness", "--hours", WEEKDAYS]
    assert "1 of 2 jobs: A by 2 d 13 h" in cli("solve", path, *flags, "--pause", "-o", plan)[1]
    assert cli("check", path, plan, *flags, "--pause")[1].startswith("valid; cost 3660 min\n")
    assert (
        "may not pause when machine 'Saw' stops at 2026-05-08 16:00"
        in (cli("check", path, plan, *flags)[2])
    )
    down = ["--downtime", "2026-05-08 08:00 to 2026-05-08 08:10"]
    assert "before its set-up of 30 min" in cli("check", path, plan, *flags, "--pause", *down)[2]


def test_the_plan_has_dates_set_ups_and_lateness(cli, write, tmp_path):
    flags = ["--objective", "tardiness", "--hours", WEEKDAYS, "-o", tmp_path / "plan.csv"]
    cli("solve", write("orders.csv", DATED), *flags)
    wanted = ("job", "setup start", "start", "end", "late by (min)")
    assert [[row[key] for key in wanted] for row in rows_of(tmp_path / "plan.csv")] == [
        ["A", "2026-05-08 12:30", "2026-05-11 08:00", "2026-05-11 14:00", ""],
        ["A", "", "2026-05-11 14:00", "2026-05-11 16:00", "3840"],
        ["B", "2026-05-08 08:00", "2026-05-08 08:30", "2026-05-08 12:30", "0"],
    ]


@pytest.mark.parametrize(
    ("heading", "due"),
    [
        ("Due", "2026-05-14"),
        ("Due", "2026-05-15 00:00"),
        ("Deadline", "14.05.2026"),
        ("Due date", "5/14/2026"),
        ("Due date", "14/05/26"),
        ("Due date", "2026/05/14"),
        ("Need by", "5/15/2026 12:00 AM"),
        ("Due (h)", "16"),
    ],
)
def test_ways_to_write_a_due_date(write, heading, due):
    path = write("a.csv", f"job,machine,duration (h),{heading}\nA,saw,18,{due}\n")
    assert cost(path, objective="tardiness", start="2026-05-14 08:00") == 120


def test_a_date_that_pandas_or_a_workbook_keeps_as_midnight_lasts_all_day(tmp_path):
    frame = pd.DataFrame({"job": ["A"], "machine": "saw", "duration (h)": 18})
    dates = pd.Series(pd.to_datetime(["2026-05-14"]), index=["A"])
    rules = {"objective": "tardiness", "start": "2026-05-14 08:00"}
    dated = frame.assign(due=dates.to_numpy())
    dated.to_excel(tmp_path / "a.xlsx", index=False, engine="xlsxwriter")
    assert cost(dated, **rules) == cost(tmp_path / "a.xlsx", **rules) == 120
    assert cost(frame, due=dates, **rules) == 120
    assert cost(frame, due={"A": datetime.date(2026, 5, 14)}, **rules) == 120


@pytest.mark.parametrize(
    ("due", "start", "cause"),
    [
        ("2026-05-04", None, "say when the plan starts"),
        ("17:00", None, "say when the plan starts"),
        ("ASAP", None, "ASAP"),
        ("20260504", None, "write the date 20260504 as"),
        ("46150", "2026-05-01", "write the date 46150 as"),
        ("08-May", "2026-05-01", "date such as 2026-05-04"),
        ("05/06/2026", "2026-05-01", r"due=due \(dmy\)"),
    ],
)
def test_due_dates_that_cannot_be_read_stop_only_their_own_objective(write, due, start, cause):
    path = write("a.csv", f"job,machine,duration,due\nA,saw,30,{due}\n")
    with pytest.raises(InputError, match=cause):
        load(path, objective="tardiness", start=start)
    with pytest.warns(UserWarning, match=f"ignores 'due' .*{cause}"):
        assert cost(path, start=start) == 30


def test_of_several_due_dates_the_last_step_s_counts(table):
    text = "job,step,machine,duration,due\nA,2,saw,3,4\nA,1,saw,2,1\n"
    with pytest.warns(UserWarning, match="job 'A' has several due dates"):
        assert cost(table(text), objective="tardiness") == 1


@pytest.mark.parametrize("heading", ["Priority", "Weight (kg)"])
def test_a_column_that_may_be_no_weight_is_used_only_on_request(table, heading):
    source = table(f"job,machine,duration,{heading}\nA,saw,3,9\nB,saw,2,1\n")
    with pytest.warns(UserWarning, match="counts? for more, say .*weight="):
        assert cost(source, objective="flow time") == 7
    assert cost(source, objective="flow time", columns={"weight": heading}) == 32


def test_a_family_saves_set_ups_only_on_request(table):
    source = table("job,machine,duration,setup,family\nA,m,1,5,x\nB,m,1,5,y\nC,m,1,5,x\n")
    with pytest.warns(UserWarning, match="within a family, say --column family=family"):
        assert cost(source) == 18
    assert cost(source, columns={"family": "family"}) == 13


@pytest.mark.parametrize(
    ("setups", "expected"),
    [
        ("machine,from,to,time\nsaw,A,B,7\nsaw,B,A,4\n", 9),
        ("From job,To job,Setup time\nA,B,7\nB,A,4\nstart,B,9\n", 12),
        ("machine,job,setup\nsaw,A,1\nsaw,B,2\n", 8),
        ("machine,setup\nsaw,2\n", 9),
        ("machine,from,to,time\nsaw,A,B,1\n,A,B,9\n,B,A,9\n", 6),
        ("from,to,time\nA,*,3\nB,*,6\n", 8),
        (",A,B\nA,0,7\nB,4,0\n", 9),
        ("Line,from,to,time\nsaw,A,B,7\nsaw,B,A,4\n", 9),
        ("from,A,B\nA,-,7\nB,4,-\n", 9),
        ("machine,from,A,B\nsaw,A,,7\nsaw,B,4,\n", 9),
    ],
)
def test_ways_to_write_changeovers(write, table, setups, expected):
    assert cost(write("shop.csv", TWO), setups=table(setups)) == expected


def test_changeovers_between_families(write, cli):
    shop = write("a.csv", "job,machine,duration,family\nA,m,1,red\nB,m,1,white\nC,m,1,red\n")
    setups = write("b.csv", "from,to,time\nred,white,9\nwhite,red,2\n")
    assert json.loads(cli("solve", shop, "--setups", setups, "--json")[1])["cost"] == 5
    assert cli("solve", shop, "--setups", setups, "-o", setups)[0] == 2


@pytest.mark.parametrize(
    ("keyword", "text", "end"),
    [
        ("hours", "machine,days,from,to\nsaw,Mon-Fri,08:00,16:00\n", "2026-05-11 14:00"),
        ("hours", "day,start,end\nFri,08:00,12:00\nSat,,\nSun,22:00,06:00\n", "2026-05-11 04:00"),
        ("hours", "machine,hours\nsaw,06:00-12:00\n", "2026-05-09 12:00"),
        ("hours", "date,from,to\n13.05.2026,09:00,17:00\n", "2026-05-13 15:00"),
        (
            "downtime",
            "machine,from,to\nsaw,2026-05-08 12:00,2026-05-08 13:00\n",
            "2026-05-08 19:00",
        ),
        ("downtime", "from,to,reason\n2026-05-08,2026-05-09,repair\n", "2026-05-10 06:00"),
        ("downtime", "date,name\n2026-05-08,holiday\n", "2026-05-09 06:00"),
    ],
)
def test_ways_to_write_periods(write, table, keyword, text, end):
    shop = write("shop.csv", "job,machine,duration (h)\nA,saw,6\n")
    problem = load(shop, start="2026-05-08 11:00", **{keyword: table(text)})
    solution = solve(problem, generations=1, teams=4, seed=1).solution
    assert problem.timetable(solution)[0]["end"] == datetime.datetime.fromisoformat(end)


def test_a_matrix_has_its_unit_in_the_corner(write):
    shop = write("a.csv", "job,machine,duration (h)\nA,saw,2\nB,saw,1\n")
    with pytest.raises(InputError, match="add a unit .* to the heading of 'from'"):
        load(shop, setups=write("b.csv", "from,A,B\nA,0,30\nB,45,0\n"))
    assert cost(shop, setups=write("b.csv", "from/to (min),A,B\nA,0,30\nB,45,0\n")) == 3.5


def test_plain_numbers_are_refused_where_they_could_have_two_units(write):
    shop = write("a.csv", "job,machine,duration (h)\nA,saw,2\n")
    assert cost(shop, setups={"saw": 1}) == 3
    assert cost(shop, setups={"saw": "1 h"}, start="08:00") == 660
    with pytest.raises(InputError, match="setups has plain numbers"):
        load(shop, setups={"saw": 1}, start="08:00")


def test_a_further_table_s_columns_are_used_or_named(write):
    shop = write("a.csv", "job,machine,duration (min)\nA,saw,2\nB,press,1\n")
    assert cost(shop, downtime=write("b.csv", "Asset,from,to\npress,0,4\n")) == 5
    with pytest.warns(UserWarning, match="the column 'lunch' is not used"):
        load(shop, start="08:00", hours=write("b.csv", "from,to,lunch\n08:00,16:00,12:00\n"))


def test_repeated_periods_add_up(write, cli):
    shop = write("a.csv", "job,machine,duration (h)\nA,saw,2\n")
    flags = ["--start", "2026-05-08", "--downtime", "2026-05-08", "--downtime", "2026-05-09"]
    assert "A: saw 2026-05-10 00:00 to" in cli("solve", shop, *flags)[1]
    pair = ("2026-05-07", "2026-05-09")
    assert cost(shop, start="2026-05-08", downtime=pair) == 2 * 1440 + 120


def test_check_names_a_wrong_end_and_a_missing_start(write, cli):
    shop = write("a.csv", TWO)
    plan = write("plan.csv", "job,operation,machine,start,end\nA,0,saw,0,3\nB,0,saw,3,4\n")
    with pytest.warns(UserWarning, match="line 3: this operation ends at 5, not 4"):
        read_solution(plan, load(shop))
    plan.write_text("job,operation,machine,start,end\nA,0,saw,2026-05-08 08:00,\n")
    assert "say when the plan starts" in cli("check", shop, plan)[2]


def test_a_file_of_numbers_takes_the_rules(write, cli, tmp_path):
    path = write("shop.txt", "2 2\n0 3 1 2\n1 4 0 1\n")
    flags = [
        "--downtime",
        write("down.csv", "machine,from,to\n1,2,5\n"),
        "--objective",
        "flow-time",
    ]
    cli("solve", path, *flags, "-o", plan := tmp_path / "plan.csv")
    assert cli("check", path, plan, *flags)[1].startswith("valid; cost 19\n")
    assert cost(path, due=[5, 5], weights=[3, 1], objective="tardiness") == 3


@pytest.mark.parametrize(
    ("keyword", "text", "cause"),
    [
        ("setups", "from,to,time\nA,B,1\nA,B,2\n", "line 3: this set-up is repeated"),
        ("setups", "from,to,time\nA,B,-1\n", "line 2: the set-up -1 is negative"),
        ("setups", "from,to,time (h)\nA,B,1\n", "the operations' durations have none"),
        ("setups", "to,A,B\nA,0,1\n", "for a matrix, from and each job"),
        ("setups", "a,b\n1,2\n", "needs the columns machine, from, to and time"),
        ("downtime", "machine,from,to\nsaw,5,2\n", "line 2: the downtime from 5.* ends before"),
        ("downtime", "machine,from,to\nsaw,,2\n", "line 2: the downtime has no start"),
        ("downtime", "machine,from\nsaw,2\n", "needs the columns machine, from and to"),
        ("downtime", "from,to\n2026-05-04,2026-05-05\n", "line 2: .* say when the plan starts"),
        ("hours", "from,to\n0,2\n4,6\n", "operation 0 of job 'A' fits no working period"),
    ],
)
def test_faults_in_a_further_table_are_named(write, keyword, text, cause):
    with pytest.raises(InputError, match=cause):
        load(write("shop.csv", TWO), **{keyword: write("more.csv", text)})


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("duration,setup\nA,m,0,5", "job 'A' has a set-up but no duration"),
        ("duration (h),setup\nA,m,2,30", "the unit of 'setup' is not given"),
        ("duration,setup (h)\nA,m,20,1", "the unit of 'duration' is not given"),
        ("duration,weight\nA,m,2,1\nA,m,2,3", "job 'A' has one weight, but this is another"),
        ("duration,weight\nA,m,2,-1", "the weight '-1' is no number from 0 up"),
    ],
)
def test_faults_in_the_new_columns_are_named(table, text, cause):
    with pytest.raises(InputError, match=cause):
        load(table(f"job,machine,{text}\n"), objective="flow time")


def test_the_keywords_are_for_shops_alone(write):
    with pytest.raises(InputError, match="objective is for a JobShop, not a TSP"):
        load(write("a.csv", "x,y\n0,0\n1,1\n2,0\n3,3\n"), objective="tardiness")


def test_the_chart_shows_due_dates_set_ups_and_downtime():
    rules = {"due": {"a": 4, "b": 9}, "setups": {"saw": {"a": 1}}, "downtime": {"saw": [(3, 5)]}}
    problem = JobShop.from_operations({"a": [{"saw": 4}], "b": [{"saw": 1}]}, pause=True, **rules)
    ax = deaco.plot.solution(problem, [[(0, 1)], [(0, 7)]], Figure().subplots())
    drawn = {one.get_label(): one for one in ax.collections}
    spans = {
        name: sorted({x for path in drawn[name].get_paths() for x, _ in path.vertices})
        for name in ("set-up", "downtime", "late")
    }
    assert spans == {"set-up": [0, 1], "downtime": [3, 5], "late": [4, 7]}
    assert drawn["due"].get_offsets()[:, 0].tolist() == [4, 9]
