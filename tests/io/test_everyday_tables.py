"""One small table for each thing that people put in a cell, with its value worked out."""

import json
import shlex

import pytest
from helpers import INPUTS

FRIDAY = '--start "2026-05-08 08:00"'
ONE_VAN = "--speed 60 --vehicles 1"
RIGHT = {
    "machine-with-slash.csv": 8,
    "thousands-point.csv --capacity 2000": 180,
    "thousands-point-lat-lon.csv --capacity 2000 --column unused=price": 14.11,
    "orders-same-building.csv --travel travel-lower-half-zeros.csv --capacity 20": 120,
    f"due-at-midnight.csv --objective tardiness {FRIDAY}": 0,
    f"due-at-midnight.xlsx --objective tardiness {FRIDAY}": 0,
    f'window-after-2.csv {ONE_VAN} --column "window=window (daytime)"': 160,
    "order-left-out.csv --vehicles 1 --capacity 10": 145,
    "weight-and-unit.csv --capacity 2000": 180,
    'weight-and-unit.csv --capacity 2 --column "demand=Weight (t)"': 180,
    "volume-in-cu-ft.csv --fleet fleet-in-m3.csv": 140,
    "enrolment-with-dashes.csv": 2,
    "night-window-after-0100.csv --fleet fleet-night-shift.csv --speed 60": 160,
    "weight-as-text.xlsx --capacity 2000": 180,
    "shop-families.csv --setups setups-unused-family.csv": 75,
    f"shop.csv --downtime downtime-unused-machine.csv {FRIDAY}": 960,
    f"windows-dotted-dates.csv {ONE_VAN}": 160,
    f"windows-us-dates.csv {ONE_VAN}": 160,
    f"windows-iso-z.csv {ONE_VAN}": 160,
    f"windows-iso-offset.csv {ONE_VAN}": 160,
    f"due-month-name.csv --objective tardiness {FRIDAY}": 120,
    "orders.csv --fleet fleet-shift-over-midnight.csv --speed 60": 140,
    "shop-total-row.csv": 7,
    "weight-with-unit.csv --capacity 1200": 180,
    "orders.csv --fleet fleet-cost-in-euros.csv": 340,
    "shop-equipment-heading.csv": 7,
    "job-on-first-row-only.csv": 7,
    'shop.csv --start 08.05.2026 --hours "Mon-Fri 08:00-14:00"': 4920,
    "name-like-a-phone-number.csv": 140,
    "name-with-line-break.json": 140,
}
REFUSED = {
    "orders.csv --fleet fleet-van-numbers.csv": "'Number' could count the vehicles",
    f"window-after-2.csv {ONE_VAN}": "'after 2' has no am or pm",
    f"shop.csv --hours hours-closed-saturday.csv {FRIDAY}": "line 3: 00:00 to 00:00",
    "orders-lat-lon.csv --travel osrm-other-places.json": "its points are far from the orders",
    "orders-lat-lon.csv --travel osrm-lat-lon-swapped.json": "latitude and longitude are swapped",
}


@pytest.fixture(autouse=True)
def among_the_tables(monkeypatch):
    monkeypatch.chdir(INPUTS.parent / "values")


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
@pytest.mark.parametrize("command", RIGHT)
def test_the_right_value_and_a_plan_that_reads_back(cli, tmp_path, command, suffix):
    name, *flags = shlex.split(command)
    plan = tmp_path / f"plan.{suffix}"
    limits = "--seed", 1, "--generations", 5
    status, out, err = cli("solve", name, *flags, *limits, "--json", "-o", plan)
    assert status == 0, err
    checked = cli("check", name, plan, *flags, "--json")[1]
    for report in (out, checked):
        assert json.loads(report)["cost"] == pytest.approx(RIGHT[command], abs=0.005)


@pytest.mark.parametrize("command", REFUSED)
def test_a_refusal_names_the_cause(cli, command):
    status, _, err = cli("solve", *shlex.split(command))
    assert status == 2 and REFUSED[command] in err


def test_a_status_is_named(cli):
    assert "ignores 'status' (a status)" in cli("solve", "status-done-cancelled.csv")[2]
    assert not cli("solve", "status-done-cancelled.csv", "--column", "unused=status")[2]


def test_an_order_that_is_left_out_is_named_everywhere(cli, tmp_path):
    table, plan = "order-left-out.csv", tmp_path / "plan.json"
    flags = "--vehicles", 1, "--capacity", 10
    line = "left out  1 of 3 stops: Hotel\n"
    assert line in cli("solve", table, *flags, "-o", plan)[1]
    assert line in cli("check", table, plan, *flags)[1]
    for report in (plan.read_text(), cli("check", table, plan, *flags, "--json")[1]):
        assert json.loads(report)["left_out"] == ["Hotel"]
