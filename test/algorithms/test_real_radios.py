"""`max_lifetime` with sleep, shadowing and several sinks."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.distance import pdist

import referee
from builders import scatter, scenario_of, square
from sensor_redeployment import plan
from sensor_redeployment.algorithms.max_lifetime.draws import Draws
from sensor_redeployment.model import Radio
from sensor_redeployment.network.graph import table_graph
from sensor_redeployment.network.optimal import optimal_routes
from sensor_redeployment.network.sources import Sources


def test_three_teams_of_bodies_last_nearly_three_batteries():
    motes = {"count": 12, "sensing_range": 3.3, "idle_power": 0.01, "sleep_power": 1e-6}
    result = plan(
        {
            "field": {"rectangle": [10, 10]},
            "sensors": [motes],
            "radio": {"range": 8, "send": 1e-7, "receive": 1e-7},
            "traffic": {"reporting": "sensor", "period": 60},
            "robot": {},
            "algorithm": {"min_coverage": 0.92, "effort": 0.4},
        }
    )
    one_battery = 10_000 / (0.01 * 60)
    assert 2.8 * one_battery <= result.metrics["lifetime_rounds"] <= 3.6 * one_battery
    assert pdist(result.plan.goals).min() >= 2 * result.scenario.robot.clearance


def test_all_draws_at_once_agree_with_routing_each_draw():
    field = square(14, 0.5)
    scenario = scenario_of(field, scatter(field, 14), radio=Radio(range=7, shadowing=4))
    places, energy = scenario.fleet.positions, np.linspace(5e4, 1e5, 14)
    sources = Sources.of(scenario, places, np.ones(14, dtype=bool))
    table = scenario.links.drawn(0).table(places, scenario.sinks)
    margins = table.margin + np.random.default_rng(0).normal(0, 4, (12, len(table.margin)))
    graphs = [table_graph(replace(table, margin=one), scenario.radio) for one in margins]
    whole = np.array([graph.hops.all() for graph in graphs])
    each = [replace(sources, graph=graph) for graph in graphs if graph.hops.all()]
    expected = np.array([optimal_routes(one, energy).rounds for one in each])
    messages = np.tile(sources.messages, (12, 1))
    draws = Draws(table, margins >= 0, messages, energy, sources.standing, scenario.radio)
    log_rounds, cut_off = draws.outcomes(0.7 * expected.max())
    assert whole.sum() >= 8 and np.ptp(expected) > 0.2 * expected.max()
    assert np.exp(log_rounds[whole]) == pytest.approx(expected, rel=0.03)
    assert ((cut_off < 1e-12) == whole).all()


def test_planning_for_shadowing_outlives_the_usual_margin():
    site = {
        "field": {"rectangle": [14, 10], "resolution": 0.5},
        "sink": [3, 5],
        "sensors": [{"count": 14, "sensing_range": 3, "energy": 1e5}],
        "radio": {"range": 6, "shadowing": 4},
        "algorithm": {"min_coverage": 0.9, "effort": 0.15},
    }
    ours, usual = plan(site), plan(site, overrides={"algorithm.link_margin": 0.15})
    assert ours.metrics["lifetime_rounds_median"] > 1.1 * usual.metrics["lifetime_rounds_median"]
    assert referee.coverage(ours.scenario, ours.plan.goals) >= 0.9
    assert referee.reaches_a_sink(ours.scenario, ours.plan.goals).all()


@pytest.mark.parametrize(
    "algorithm", [{"effort": 0.25}, {"name": "max_coverage", "connected": True}]
)
def test_two_sinks_serve_what_no_chain_from_one_could_reach(algorithm):
    site = {
        "field": {
            "polygon": [[0, 0], [8, 0], [8, 7.9], [52, 7.9], [52, 0], [60, 0], [60, 8], [0, 8]]
        },
        "sinks": [[4, 4], [56, 4]],
        "sensors": [{"count": 4, "sensing_range": 4.6, "energy": 1e6}],
        "radio": {"range": 5},
        "algorithm": algorithm,
    }
    result = plan(site)
    assert result.metrics["delivered_coverage"] >= 0.95
    assert referee.reaches_a_sink(result.scenario, result.plan.goals).all()
