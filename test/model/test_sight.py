"""Footprints and wall counts against shapely's own shadows and cuts."""

from dataclasses import replace

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

import referee
from builders import rooms, scatter, scenario_of, square
from sensor_redeployment.coverage.sensing import coverage_metrics, nearest_sensor
from sensor_redeployment.model import Field, Importance, Radio, Spot
from sensor_redeployment.network.graph import link_graph


def cluttered(seed, resolution=0.5):
    """Return an L-shaped hall with tilted blocks, some of which overlap, and a pond."""
    rng = np.random.default_rng(seed)
    hall = shapely.box(0, 0, 20, 20).difference(shapely.box(12, 12, 20, 20))
    blocks = [
        shapely.LineString([start, start + rng.normal(0, 2.5, 2)]).buffer(0.15, cap_style="flat")
        for start in rng.uniform(0, 20, (12, 2))
    ]
    return Field.of(hall, resolution, blocks, [shapely.box(4, 4, 7, 6)])


def watching(field, count, seed, views):
    rng = np.random.default_rng(seed)
    fleet = {
        "yaw": rng.uniform(-7, 7, count),
        "field_of_view": np.radians(rng.choice(views, count)),
    }
    ranges = rng.uniform(2, 9, count)
    return scenario_of(field, scatter(field, count, seed), ranges, fleet=fleet, walls="block")


VIEWS = st.sampled_from([(360,), (10, 90, 200, 359, 360)])


@settings(max_examples=12)
@given(st.integers(0, 999), VIEWS, st.sampled_from(["block", "ignore"]), st.sampled_from([0.3, 4]))
def test_coverage_is_exact_at_any_resolution(seed, views, walls, resolution):
    scenario = replace(watching(cluttered(seed, resolution), 6, seed, views), walls=walls)
    places = scenario.fleet.positions
    metrics = coverage_metrics(scenario, places)
    assert metrics["coverage"] == pytest.approx(referee.coverage(scenario, places), abs=2e-4)
    in_sight = referee.coverage(scenario, places, walls=True)
    assert metrics["visible_coverage"] == pytest.approx(in_sight, abs=2e-4)


@settings(max_examples=12)
@given(st.integers(0, 999), VIEWS)
def test_pixels_points_and_polygons_show_the_same_footprints(seed, views):
    scenario = watching(cluttered(seed), 5, seed, views)
    places, grid = scenario.fleet.positions, scenario.field.grid
    footprints, theirs = scenario.sensing.footprints(places), referee.footprints(scenario, places)
    sees = np.zeros((5, len(grid.points)), dtype=bool)
    sees[footprints.pixels(grid)] = True
    sensor, pixel = np.indices(sees.shape).reshape(2, -1)
    assert (footprints.sees(sensor, grid.points[pixel]) == sees.ravel()).all()
    wrong = sees != shapely.contains_xy(theirs[:, None], *grid.points.T)
    sensor, pixel = np.nonzero(wrong)  # the referee's arcs are polygons
    assert (shapely.distance(theirs[sensor], shapely.points(grid.points[pixel])) < 1e-4).all()
    assert shapely.area(footprints.polygons(64)) == pytest.approx(shapely.area(theirs), rel=1e-3)
    distance = np.where(sees, np.hypot(*(grid.points - places[:, None]).T).T, np.inf)
    expected = np.where(sees.any(axis=0), distance.argmin(axis=0), -1)
    assert (nearest_sensor(grid, footprints) == expected).all()


@pytest.mark.parametrize(
    "place, share", [((0, 0), 1 / 4), ((9.5, 4), 1 / 2), ((9.6, 4), 1 / 2), ((9.5, 9), None)]
)
def test_a_sensor_at_or_in_a_wall_sees_one_side(place, share):
    scenario = scenario_of(rooms(), [place], 1.5, walls="block")
    seen = coverage_metrics(scenario, scenario.fleet.positions)["coverage"] * scenario.field.area
    expected = share * np.pi * 1.5**2 if share else 3 / 4 * np.pi * 1.5**2
    assert seen == pytest.approx(expected, rel=3e-3)


def test_a_pond_stops_neither_sight_nor_radio_and_a_wall_stops_both():
    strip = shapely.box(9, 0, 11, 20)
    radio = Radio(range=10, wall_loss=30)
    importance = Importance(targets=((13, 10),), barrier=((12, 8), (12, 12)))
    for obstacles, low, passes in (([], [strip], True), ([strip], [], False)):
        field = replace(
            Field.of(shapely.box(0, 0, 20, 20), 1, obstacles, low), importance=importance
        )
        scenario = scenario_of(field, [(8, 10)], 6, radio=radio, sink=(12, 10), walls="block")
        metrics = coverage_metrics(scenario, scenario.fleet.positions)
        assert metrics["target_coverage"] == metrics["barrier_coverage"] == passes
        assert scenario.links.hears(scenario.fleet.positions, scenario.sink) == passes
        assert np.isinf(scenario.roadmap.distance(scenario.fleet.positions, scenario.sinks))


@pytest.mark.parametrize("side, sigma", [(20, 2.0), (400, 0.5)])
def test_importance_under_a_disk_matches_the_gaussian_integral(side, sigma):
    middle = (side / 2 + 0.13, side / 2)
    field = replace(square(side, side / 7), importance=Importance(0.0, (Spot(middle, sigma),)))
    scenario = scenario_of(field, [middle], 1.2 * sigma)
    weighted = coverage_metrics(scenario, scenario.fleet.positions)["weighted_coverage"]
    assert weighted == pytest.approx(1 - np.exp(-(1.2**2) / 2), abs=5e-4)


@settings(max_examples=12)
@given(st.integers(0, 999), st.sampled_from([1.0, 5.0, 40.0]), st.floats(2, 4))
def test_links_and_hops_follow_the_margin_in_decibels(seed, wall_loss, exponent):
    field = cluttered(seed)
    nodes = scatter(field, 22, seed)
    radio = Radio(range=9, wall_loss=wall_loss, path_loss_exponent=exponent)
    scenario = scenario_of(field, nodes[2:], radio=radio, sink=nodes[0], other_sinks=nodes[1:2])
    table = referee.link_table(scenario, nodes)
    assert (scenario.links.hears(nodes[:, None], nodes) == table).all()
    hops, reached = np.zeros(22, dtype=int), np.arange(22) < 2
    for hop in range(1, 22):
        hops[table[reached].any(axis=0) & ~reached] = hop
        reached |= hops > 0
    assert (link_graph(scenario.links, nodes[2:], scenario.sinks).hops == hops[2:]).all()


def test_a_planned_link_does_not_count_on_just_missing_a_door_post():
    links = scenario_of(rooms(), [(1, 1)], radio=Radio(range=10, wall_loss=5)).links
    starts, ends = np.array([[6, 9.02], [6, 10]]), np.array([[14, 9.02], [14, 10]])
    assert links.hears(starts, ends).tolist() == [True, True]
    assert links.with_slack(0.15).hears(starts, ends).tolist() == [False, True]
