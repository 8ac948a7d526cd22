"""What `eml`, `cml` and `max_coverage` promise for any fleet on any field."""

from dataclasses import replace

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from builders import disk, rooms, scatter, scenario_of, square
from sensor_redeployment.algorithms.registry import run_algorithm
from sensor_redeployment.coverage.disks import distortion, weighted_coverage
from sensor_redeployment.model import Body, Importance, Spot

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

FIELDS = [
    disk(),
    rooms(),
    square(obstacles=[shapely.box(4, 0, 5, 16), shapely.box(9, 8, 15, 14)]),
    square(obstacles=[shapely.box(7, 0, 8, 20)]),
    replace(rooms(), importance=Importance(0.0, (Spot((15, 4), 1.0),), targets=((3, 17),))),
]
BUDGETS = st.sampled_from([0.0, 0.1, 2.0, 9.0, 40.0, 1e4])


@st.composite
def scenarios(draw):
    field, count = draw(st.sampled_from(FIELDS)), draw(st.integers(1, 14))
    seed = draw(st.integers(0, 999))
    rng = np.random.default_rng(seed)
    positions = scatter(field, count, seed)[rng.integers(count, size=count)]  # some share a spot
    ranges = rng.uniform(1, 4, count) if draw(st.booleans()) else 3.0
    fleet = {
        "mobile": rng.random(count) < 0.8,
        "move_cost": rng.choice([0.0, 1.0, 1.0, 3.0], count),
        "energy": rng.choice([0.0, 3.0, 1e4, 1e4], count),
    }
    robot = Body(radius=0.5) if draw(st.booleans()) else None
    return scenario_of(field, positions, ranges, fleet=fleet, robot=robot, seed=seed)


def checked_plan(scenario, algorithm, **settings):
    """Plan, and check the budgets on paths that are measured corner by corner."""
    plan = run_algorithm(replace(scenario, algorithm=algorithm, settings=settings))
    fleet, free = scenario.fleet, scenario.field.region.buffer(1e-5)
    paths = [scenario.roadmap.path(*ends) for ends in zip(fleet.positions, plan.goals, strict=True)]
    lines = [
        shapely.LineString([*path, goal]) for path, goal in zip(paths, plan.goals, strict=True)
    ]
    joules = fleet.move_cost * shapely.length(lines)
    assert shapely.covers(free, shapely.make_valid(lines)).all()  # staying put is a point
    assert (joules <= np.minimum(fleet.energy, settings.get("sensor_budget", np.inf)) + 1e-4).all()
    assert joules.sum() <= settings.get("total_budget", np.inf) + 1e-4
    assert (plan.goals == fleet.positions)[~fleet.mobile].all()
    return plan


@pytest.mark.parametrize("algorithm, key", [("eml", "total_budget"), ("cml", "sensor_budget")])
@given(scenarios(), BUDGETS)
def test_distortion_never_rises_within_the_budget(algorithm, key, scenario, budget):
    plan = checked_plan(scenario, algorithm, iterations=12, **{key: budget})
    field, fleet, history = scenario.field, scenario.fleet, plan.history["distortion"]
    assert (np.diff(history) <= 0).all()
    assert history[0] == pytest.approx(distortion(field, fleet.positions, fleet.sensing_range))
    assert history[-1] == pytest.approx(distortion(field, plan.goals, fleet.sensing_range), 1e-4)


@given(scenarios(), BUDGETS, BUDGETS, st.booleans())
def test_max_coverage_keeps_both_budgets(scenario, total, each, connected):
    budgets = {"total_budget": total, "sensor_budget": each}
    plan = checked_plan(scenario, "max_coverage", iterations=12, connected=connected, **budgets)
    before, after = (
        weighted_coverage(scenario.field, positions, scenario.fleet.sensing_range)
        for positions in (scenario.fleet.positions, plan.goals)
    )
    assert plan.total_budget == total
    assert connected or after >= before
