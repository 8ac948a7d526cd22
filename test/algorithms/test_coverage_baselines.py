from dataclasses import replace

import numpy as np
import pytest
import shapely

from builders import rooms, scatter, scenario_of, square
from sensor_redeployment.algorithms.baselines.deed import border_hessian
from sensor_redeployment.algorithms.registry import run_algorithm
from sensor_redeployment.coverage.cells import Partition
from sensor_redeployment.coverage.disks import area_coverage
from sensor_redeployment.model import Field

NAMES = ["vec", "vor", "minimax", "vfa", "lloyd", "lloyd_alpha", "deed"]


def goals_of(name, field, positions, sensing_range=3.0, **settings):
    scenario = scenario_of(field, positions, sensing_range, 100, algorithm=name, settings=settings)
    return run_algorithm(scenario).goals


@pytest.mark.parametrize("field", [square(), rooms()], ids=["open", "rooms"])
@pytest.mark.parametrize("name", NAMES)
def test_it_raises_coverage_and_accounts_for_its_zigzag(name, field):
    starts = scatter(field, 14, seed=3)
    scenario = scenario_of(field, starts, fleet={"energy": 4, "move_cost": 1}, algorithm=name)
    plan = run_algorithm(replace(scenario, settings={"rounds": 30}))
    coverage, driven = plan.history["coverage"], plan.history["mean_distance"]
    assert coverage[-1] == area_coverage(field, plan.goals, scenario.fleet.sensing_range)
    assert coverage[-1] > coverage[0] + 0.05
    assert len(coverage) == len(driven) == plan.metrics["rounds"] + 1
    assert plan.metrics["travelled_total"] == pytest.approx(14 * driven[-1])
    assert plan.metrics["travelled_total"] > scenario.roadmap.distance(starts, plan.goals).sum()
    assert plan.metrics["travelled_max"] <= 4 + 1e-6


@pytest.mark.parametrize("name", NAMES)
def test_a_fleet_on_one_spot_spreads_out(name):
    goals = goals_of(name, square(), np.full((6, 2), 8.0), rounds=30)
    assert area_coverage(square(), goals, np.full(6, 3.0)) > 0.3  # the disks add up to 0.42


def test_lloyd_finds_the_quarters_of_a_square():
    goals = goals_of("lloyd", square(20, 0.1), [(1, 2), (3, 15), (12, 1), (14, 13)])
    assert goals == pytest.approx(np.array([(5, 5), (5, 15), (15, 5), (15, 15)]), abs=0.2)


def test_lloyd_alpha_takes_its_share_of_the_step():
    assert goals_of("lloyd_alpha", square(), [(2, 6)], alpha=0.25, rounds=1)[0] == pytest.approx(
        (4, 7)
    )


def test_vec_pushes_a_sensor_half_a_hexagon_from_the_wall():
    half = np.sqrt(20 * 20 / (2 * np.sqrt(3)))  # of the width of a hexagon as large as the field
    assert goals_of("vec", square(), [(1, 10)], rounds=1)[0] == pytest.approx((half, 10))


def test_no_step_is_longer_than_half_the_radio_range():
    scenario = scenario_of(square(), [(1, 10)], 3, 4, algorithm="vec", settings={"rounds": 1})
    assert run_algorithm(scenario).goals[0] == pytest.approx((3, 10))


def test_vor_stops_where_it_sees_the_farthest_corner():
    far_pixel, diagonal = 19.75, 10 / np.sqrt(2)
    goals = goals_of("vor", square(), [(1, 1)], 10, rounds=1)
    assert goals[0] == pytest.approx([far_pixel - diagonal] * 2)


def test_minimax_takes_the_middle_of_a_right_triangles_longest_side():
    field = Field.of(shapely.Polygon([(0, 0), (20, 0), (0, 10)]), 0.05)
    assert goals_of("minimax", field, [(0.1, 0.1)], 8, rounds=1)[0] == pytest.approx(
        (10, 5), abs=0.1
    )


def test_vfa_pushes_two_sensors_apart_until_their_disks_touch():
    goals = goals_of("vfa", square(20, 0.1), [(9, 10), (11, 10)], 2)
    assert goals == pytest.approx(np.array([(8, 10), (12, 10)]), abs=0.1)


def test_deeds_hessian_matches_finite_differences():
    field = square(20, 0.04)
    positions, partition = scatter(field, 5), Partition(field, np.ones(5))

    def half_gradient(points):
        cells = partition.cells(points)
        return (cells.mass[:, None] * (points - cells.centroids)).ravel()

    steps = 0.1 * np.eye(10).reshape(10, 5, 2)
    slopes = [(half_gradient(positions + s) - half_gradient(positions - s)) / 0.2 for s in steps]
    hessian = np.diag(partition.cells(positions).mass.repeat(2)) - border_hessian(field, positions)
    assert np.asarray(hessian) == pytest.approx(np.array(slopes), abs=0.005)
