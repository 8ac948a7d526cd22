"""Time, turns, shadowing and several sinks, from the scenario file to what users read."""

import csv
import json
import re

import pytest

from sensor_redeployment import load_scenario, read_results
from sensor_redeployment.cli.main import main
from sensor_redeployment.model import InputError

YARD = {
    "field": {"rectangle": [10, 10], "resolution": 1},
    "sensors": [{"count": 2, "sensing_range": 15, "energy": 86_400, "idle_power": 0.1}],
    "radio": {"preset": "first_order", "range": 20},
    "traffic": {"reporting": "sensor", "period": 60},
    "algorithm": "stay",
}
SLEEP = ("--set", "sensors.0.sleep_power=0")


@pytest.fixture
def redeploy(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "yard.yaml").write_text(json.dumps(YARD))

    def run(command, *options):
        code = main([command, "yard.yaml", *options])
        return code, " ".join("".join(capsys.readouterr()).split())

    return run


def test_plan_gives_days_the_joules_and_the_limit(redeploy, tmp_path):
    code, text = redeploy("plan", "--out", "out", "--set", "radio.shadowing=2")
    page = (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    assert code == 0 and "Last death 10 days 10 days" in text
    assert "lifetime, worst tenth 10 days" in text and "With shadowing, expect 10 days" in page
    for words in ("Standing limits the life", "Where the joules went"):
        assert words in text and words in page


def test_turns_are_written_for_a_timer_and_go_when_nobody_sleeps(redeploy, tmp_path):
    assert "Lifetime 20 days 20 days" in redeploy("plan", "--out", "out", *SLEEP)[1]
    rows = list(csv.DictReader((tmp_path / "out" / "turns.csv").read_text().splitlines()))
    spans = sorted((float(row["wake"]), float(row["sleep"])) for row in rows)
    end = read_results("out")["metrics"]["lifetime_seconds"]
    assert spans == [(0, end / 2), (end / 2, end)]
    redeploy("plan", "--out", "out")
    assert not (tmp_path / "out" / "turns.csv").exists()


def test_size_takes_a_time(redeploy):
    targets = ("--lifetime", "25d", "--coverage", "0.9")
    code, text = redeploy("size", *targets, *SLEEP)
    assert code == 0 and "Lower bound: 3." in text and "with a plan: 3." in text
    code, text = redeploy("size", *targets)
    assert code == 2 and "empty after 10 days even without traffic; give sleep_power" in text


@pytest.mark.parametrize(
    ("lifetime", "cause"),
    [("30m", "the units are"), ("0d", "above 0"), ("2.5", "whole rounds"), ("1e30y", "the limit")],
)
def test_size_refuses_what_is_no_lifetime(redeploy, lifetime, cause):
    code, text = redeploy("size", "--lifetime", lifetime, "--coverage", "0.9")
    assert code == 2 and cause in text


def test_a_time_needs_a_period(capsys):
    assert main(["size", "demo", "--lifetime", "3h", "--coverage", "0.9"]) == 2
    assert "needs traffic.period" in capsys.readouterr().err


def test_compare_has_a_column_of_days(redeploy, tmp_path):
    assert redeploy("compare", "--trials", "1", "--out", "out")[0] == 0
    assert re.search(r"lifetime \(days\)", (tmp_path / "out" / "compare.html").read_text())


@pytest.mark.parametrize("name", ["corona_rings", "geometric_coronas", "flip_flow"])
def test_the_methods_for_one_sink_refuse_two(redeploy, name):
    code, text = redeploy("plan", "--algorithm", name, "--set", "sinks=[[1, 1], [9, 9]]")
    assert code == 2 and f"sinks: {name}" in text and "one sink" in text


def test_sensors_report_to_whichever_sink_they_hear(redeploy):
    changes = ["sinks=[[1, 1], [9, 9]]", "radio.range=3", "sensors.0.positions=[[2, 1], [9, 8]]"]
    options = [word for change in changes for word in ("--set", change)]
    assert redeploy("plan", "--out", "out", *options)[0] == 0
    saved = read_results("out")
    assert saved["metrics"]["cut_off"] == 0 and saved["coronas"][0]["sensors"] == 2
    assert load_scenario(saved["scenario"]).sinks.tolist() == [[1, 1], [9, 9]]


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"sink": [1, 1], "sinks": [[2, 2]]}, "either sink or sinks"),
        ({"sinks": [[2, 2], [20, 2]]}, r"sinks.1: \(20, 2\) is outside"),
        ({"radio.preset": "cc2402"}, "did you mean 'cc2420'"),
    ],
)
def test_bad_keys_are_named(changes, cause):
    with pytest.raises(InputError, match=cause):
        load_scenario(YARD, overrides=changes)


def test_a_preset_fills_in_what_is_not_given_and_watts_bring_a_period():
    radio = {"preset": "cc2420", "retries": 1}
    scenario = load_scenario(YARD, overrides={"radio": radio, "traffic.period": None})
    assert (scenario.radio.retries, scenario.radio.listen_power) == (1, 0.062)
    assert scenario.traffic.period == 60 and "traffic.period: not given" in scenario.warnings[0]


def test_a_battery_goes_to_mobile_groups_without_one_if_time_is_counted():
    groups = [{"count": 1}, {"count": 1, "energy": 7}, {"count": 1, "mobile": False}]
    changes = {"sensors": groups, "battery": {"energy": 5, "idle_power": 2}}
    fleet = load_scenario(YARD, overrides=changes).fleet
    assert (fleet.energy.tolist(), fleet.idle_power.tolist()) == ([5, 7, 10_000], [2, 2, 0])
    untimed = load_scenario(YARD, overrides=changes | {"traffic.period": None}).fleet
    assert untimed.energy[0] == 10_000 and not untimed.idle_power.any()


def test_turns_deliver_the_same_under_another_algorithm():
    changes = {"sensors": [{"count": 2, "sleep_power": 0}], "algorithm": {"min_coverage": 0.7}}
    assert load_scenario(YARD | changes, algorithm="lloyd").min_coverage == 0.7
