"""Shadowing, against closed forms and draws that are made here."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.sparse.csgraph import connected_components
from scipy.stats import kstest, norm

from builders import rooms, scatter, scenario_of, square
from sensor_redeployment.model import Radio, Traffic
from sensor_redeployment.network.forecast import forecast
from sensor_redeployment.network.simulation import simulate
from sensor_redeployment.network.sources import Sources
from sensor_redeployment.network.surest import blind_delivery, expected_delivery

BY_SENSOR = Traffic("sensor")


def luck_of(scenario, seed, alive):
    links = scenario.links.drawn(seed)
    table = links.table(scenario.fleet.positions[alive], scenario.sinks)
    luck = links.with_luck(table, np.flatnonzero(alive)).margin - table.margin
    names = np.r_[np.flatnonzero(alive), -1]
    return dict(zip(zip(names[table.first], names[table.second], strict=True), luck, strict=True))


def test_luck_is_normal_and_stays_with_its_pair():
    scenario = scenario_of(square(), scatter(square(), 60), radio=Radio(30, shadowing=4))
    luck = luck_of(scenario, 1, np.ones(60, dtype=bool))
    other = luck_of(scenario, 2, np.ones(60, dtype=bool))
    assert kstest(list(luck.values()), norm(0, 4).cdf).pvalue > 0.01
    assert abs(np.corrcoef(list(luck.values()), [other[pair] for pair in luck])[0, 1]) < 0.06
    survivors = luck_of(scenario, 1, np.arange(60) % 3 > 0)
    assert survivors == pytest.approx({pair: luck[pair] for pair in survivors})


@pytest.mark.parametrize(("place", "walls"), [([6, 10], 0), ([13, 4], 1)])
def test_one_link_is_there_as_often_as_its_margin_says(place, walls):
    radio = Radio(8, shadowing=4, wall_loss=3)
    scenario = scenario_of(rooms(), [place], sink=[6, 4], radio=radio, traffic=BY_SENSOR)
    draws = forecast(scenario, scenario.fleet.positions, scenario.fleet.energy, draws=400)
    margin = 30 * np.log10(8 / np.hypot(*np.subtract(place, [6, 4]))) - 3 * walls
    assert (draws.rounds > 0).mean() == pytest.approx(norm.cdf(margin / 4), abs=0.06)


def test_as_many_sensors_are_connected_as_in_independent_draws():
    places = scatter(square(), 15)
    scenario = scenario_of(square(), places, radio=Radio(5, shadowing=5), traffic=BY_SENSOR)
    alive = np.ones(15, dtype=bool)
    ours = [len(Sources.of(scenario, places, alive, scenario.links.drawn(n))) for n in range(300)]
    nodes = np.vstack([places, scenario.sinks])
    margin = 30 * np.log10(5 / (np.hypot(*(nodes[:, None] - nodes).T) + 1e-9))
    theirs = []
    for luck in np.random.default_rng(0).normal(0, 5, (1000, 16, 16)):
        parts = connected_components(np.triu(margin + luck >= 0), directed=False)[1]
        theirs.append((parts == parts[-1]).sum() - 1)
    assert np.mean(ours) == pytest.approx(np.mean(theirs), rel=0.06)


@pytest.mark.parametrize("routing", ["optimal", "fewest_hops"])
def test_without_luck_every_draw_is_the_plain_lifetime(routing):
    radio = Radio(7, shadowing=1e-9, fading=2, retries=1)
    traffic = Traffic("sensor", routing, period=1.0)
    options = {"radio": radio, "traffic": traffic, "fleet": {"idle_power": 0.5}}
    scenario = scenario_of(square(), scatter(square(), 12), **options)
    life = simulate(scenario, scenario.fleet.positions, scenario.fleet.energy)
    draws = forecast(scenario, scenario.fleet.positions, scenario.fleet.energy, draws=2)
    assert draws.rounds == pytest.approx([life.rounds] * 2, abs=1)
    assert draws.coverage == pytest.approx([life.delivered_coverage] * 2)
    assert draws.delivery == pytest.approx([life.delivery] * 2, abs=1e-3)


def test_the_expected_delivery_is_the_mean_over_the_luck():
    margin = np.array([-3.0, 2.0, 9.0])
    real = margin + np.random.default_rng(0).normal(0, 6, (200_000, 1))
    arrives = (1 - (1 - 0.9 * norm.cdf(real / 3)) ** 3) * (real >= 0)
    radio = Radio(shadowing=6, fading=3, loss=0.1, retries=2)
    assert expected_delivery(radio, margin) == pytest.approx(arrives.mean(axis=0), abs=0.005)


def test_the_surest_routes_take_two_short_hops_for_a_long_one():
    options = {"sink": [0, 1], "radio": Radio(6.5, shadowing=4), "traffic": BY_SENSOR}
    scenario = scenario_of(square(), [[3, 1], [6, 1]], **options)
    places = scenario.fleet.positions
    short, long = norm.cdf(30 * np.log10(6.5 / np.array([3, 6])) / 4)
    expected = {"optimal": (short + long) / 2, "surest": (short + short**2) / 2}
    for routing, share in expected.items():
        routed = replace(scenario, traffic=replace(BY_SENSOR, routing=routing))
        routes = simulate(routed, places, scenario.fleet.energy).routes
        assert blind_delivery(routed, places, routes) == pytest.approx(share)
