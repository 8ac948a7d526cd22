from dataclasses import replace

import numpy as np
import pytest
import shapely
from scipy.sparse.csgraph import connected_components
from scipy.spatial.distance import cdist

from builders import rooms, scatter, scenario_of, square
from sensor_redeployment.algorithms.registry import run_algorithm
from sensor_redeployment.coverage.disks import weighted_coverage
from sensor_redeployment.formats.scenario import load_scenario
from sensor_redeployment.model import Importance, InputError, Spot


def planned(scenario, algorithm="max_coverage", **settings):
    """Return the plan, the importance it covers, and each sensor's path length."""
    plan = run_algorithm(replace(scenario, algorithm=algorithm, settings=settings))
    covered = weighted_coverage(scenario.field, plan.goals, scenario.fleet.sensing_range)
    return plan, covered, scenario.roadmap.distance(scenario.fleet.positions, plan.goals)


def all_linked(scenario, goals, radius):
    nodes = np.vstack([goals, scenario.sink])
    return connected_components(cdist(nodes, nodes) <= radius)[0] == 1


def test_a_sensor_leaves_its_corner_and_drives_no_further():
    plan, _, _ = planned(scenario_of(square(20, 0.1), [(0, 0)]))
    assert plan.goals[0] == pytest.approx((3, 3), abs=0.2)  # the disk just fits, to two pixels


def test_nobody_moves_when_nothing_is_gained():
    _, _, metres = planned(scenario_of(square(20, 0.1), [(5, 5), (15, 5), (10, 15)]))
    assert metres.max() < 0.1  # within a pixel, a sensor may still catch a few more on its rim
    _, _, metres = planned(scenario_of(square(), scatter(square(), 9), 30))
    assert not metres.any()


def test_one_sensor_finds_the_best_place_that_brute_force_finds_behind_a_wall():
    spots = Spot((12, 2), 1.5, 3.0), Spot((3, 12), 1.5, 1.0)  # the better one is a long way round
    field = replace(rooms(), importance=Importance(0.0, spots))
    scenario, places = scenario_of(field, [(8, 2)], 2, fleet={"move_cost": 1}), field.grid.points
    metres = scenario.roadmap.distances(scenario.fleet.positions, places)[0]
    worth = (cdist(places, places) <= 2) @ field.weights
    for budget in (12, 20):
        _, covered, _ = planned(scenario, sensor_budget=budget)
        assert covered >= 0.98 * worth[metres <= budget].max()


def test_the_sensor_with_the_battery_for_it_makes_the_trip():
    field = replace(square(), importance=Importance(0.0, (Spot((17, 17), 1.0),)))
    fleet = {"energy": [3, 100], "move_cost": 1}
    _, covered, metres = planned(scenario_of(field, [(6, 6), (1, 1)], fleet=fleet))
    assert covered > 0.95 and metres[0] == 0


def test_a_crowd_fills_both_rooms():
    _, covered, _ = planned(scenario_of(rooms(), np.ones((25, 2))))
    assert covered > 0.99


@pytest.mark.parametrize("ranges", [2.5, np.linspace(1.5, 3.5, 16)], ids=["equal", "all differ"])
@pytest.mark.parametrize("budget", [5, 30])
def test_it_covers_more_than_eml_for_the_same_energy(budget, ranges):
    field = square(obstacles=[shapely.box(6, 6, 9, 16)])
    scenario = scenario_of(field, scatter(field, 16), ranges, fleet={"move_cost": 1})
    ours, theirs = (
        planned(scenario, name, total_budget=budget) for name in ("max_coverage", "eml")
    )
    assert ours[1] > theirs[1]


def test_zhangs_and_guos_set_ups():
    _, covered, metres = planned(load_scenario("zhang"), total_budget=18 * 16 * 5.976)
    assert covered > 0.97 and metres.sum() <= 18 * 16
    _, covered, metres = planned(load_scenario("guo_mwsn1"), total_budget=6.5)
    assert covered > 0.77 and metres.sum() <= 6.5


@pytest.mark.parametrize("seed", range(3))
def test_a_scattered_fleet_ends_connected_and_spread_out(seed):
    scenario = scenario_of(rooms(), scatter(rooms(), 14, seed), 2, radio_range=3.5, sink=(1, 1))
    assert not all_linked(scenario, scenario.fleet.positions, 3.5)
    plan, covered, _ = planned(scenario, connected=True, link_margin=0.5, iterations=50)
    assert all_linked(scenario, plan.goals, 3.0) and not plan.warnings
    assert covered > 0.3  # the disks add up to 0.46


@pytest.mark.parametrize("relays, linked", [(3, True), (2, False)])
def test_relays_reach_a_far_post_or_it_is_reported(relays, linked):
    fleet = {"mobile": [False] + [True] * relays}
    starts = [(16, 10)] + [(1, 9)] * relays
    scenario = scenario_of(square(), starts, radio_range=4, sink=(1, 10), fleet=fleet)
    plan, _, _ = planned(scenario, connected=True, iterations=20)
    assert all_linked(scenario, plan.goals, 4) == linked
    assert any("1 of 3 sensors could not be linked" in text for text in plan.warnings) != linked


def test_a_margin_as_long_as_the_radio_range_is_refused():
    with pytest.raises(InputError, match="algorithm.link_margin"):
        planned(scenario_of(square(), [(1, 1)]), connected=True, link_margin=8)
