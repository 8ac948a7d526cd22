from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.distance import cdist

from builders import disk, rooms, scatter, scenario_of, square
from sensor_redeployment.coverage import disks, sensing
from sensor_redeployment.model import Importance, Spot
from sensor_redeployment.model.footprints import Disks

SPOTTED = replace(rooms(), importance=Importance(0.1, (Spot((4.0, 15.0), 3.0),)))


def metrics_of(field, positions, ranges):
    return sensing.coverage_metrics(scenario_of(field, positions, ranges), positions)


@given(
    st.sampled_from([SPOTTED, disk()]),
    st.integers(1, 120),
    st.sampled_from([(2.0, 2.0), (0.1, 0.4), (0.3, 9.0), (5.0, 80.0)]),
    st.sampled_from([1.0, 0.1, 2.0]),
    st.integers(0, 999),
)
def test_every_measure_agrees_with_a_table_of_all_distances(field, count, span, zoom, seed):
    positions = scatter(field, count, seed) * zoom
    ranges = np.random.default_rng(seed).uniform(*span, count)
    distance = cdist(field.grid.points, positions)
    sees = distance <= ranges
    covered = sees.any(axis=1)
    nearest = np.where(covered, np.where(sees, distance, np.inf).argmin(axis=1), -1)
    layout = field.grid, Disks(positions, ranges)
    assert (sensing.seen_pixels(*layout) == covered).all()
    assert (sensing.pixels_seen(*layout) == sees.sum(axis=0)).all()
    assert (sensing.nearest_sensor(*layout) == nearest).all()
    metrics = metrics_of(field, positions, ranges)
    assert metrics["pixel_coverage"] == pytest.approx(covered.mean())
    assert disks.weighted_coverage(field, positions, ranges) == pytest.approx(
        field.weights @ covered
    )
    costs = (distance * ranges.max() / ranges).min(axis=1) ** 2
    assert metrics["distortion"] == pytest.approx(field.weights @ costs)


def test_one_sensor_in_a_square_matches_the_closed_forms():
    metrics = metrics_of(square(20, 0.1), np.array([[10.0, 10.0]]), np.array([5.0]))
    assert metrics["coverage"] == pytest.approx(np.pi * 25 / 400, rel=2e-3)
    assert metrics["distortion"] == pytest.approx(400 / 6, rel=1e-3)


def test_a_pixel_exactly_on_the_rim_is_seen_by_every_measure():
    layout = square(2, 0.1).grid, Disks(np.array([[1.05, 1.05]]), np.array([0.5]))
    lattice_points_within_five = 81
    assert sensing.pixels_seen(*layout)[0] == lattice_points_within_five
    assert (sensing.nearest_sensor(*layout) == 0).sum() == lattice_points_within_five


def test_targets_and_barrier():
    importance = Importance(targets=((1, 1), (5, 4), (19, 19)), barrier=((0, 0), (10, 0), (10, 10)))
    field = replace(square(), importance=importance)
    positions, ranges = np.array([[5.0, 3.0], [6.0, 0.0], [10.0, 10.0]]), np.array([5.0, 1.0, 2.0])
    metrics = metrics_of(field, positions, ranges)
    assert metrics["target_coverage"] == pytest.approx(2 / 3)
    assert metrics["barrier_coverage"] == pytest.approx((8 + 2) / 20)


def test_an_empty_fleet_senses_nothing():
    field = replace(square(), importance=Importance(targets=((1, 1),), barrier=((0, 0), (9, 0))))
    layout = field.grid, Disks(np.empty((0, 2)), np.empty(0))
    assert set(metrics_of(field, np.empty((0, 2)), np.empty(0)).values()) == {0.0}
    assert (sensing.nearest_sensor(*layout) == -1).all()
    assert sensing.pixels_seen(*layout).shape == (0,)
