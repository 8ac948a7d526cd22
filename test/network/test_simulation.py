from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.distance import cdist

from builders import disk, scatter, scenario_of, square
from sensor_redeployment.algorithms.registry import run_algorithm
from sensor_redeployment.model import Radio, Traffic
from sensor_redeployment.network.ceiling import lifetime_ceiling
from sensor_redeployment.network.simulation import FOREVER, TrafficRun, simulate

ROUTINGS = ["optimal", "corona", "fewest_hops"]
FIELD = square(20, 1.0)


@st.composite
def networks(draw):
    seed, count = draw(st.integers(0, 999)), draw(st.integers(1, 40))
    rng = np.random.default_rng(seed)
    return scenario_of(
        FIELD,
        scatter(FIELD, count, seed),
        rng.uniform(1, 4, count),
        sink=rng.uniform(0, 20, 2),
        radio=Radio(range=draw(st.floats(4, 12)), receive=draw(st.sampled_from([0, 2.5e-4]))),
        traffic=Traffic(
            draw(st.sampled_from(["nearest", "all"])),
            draw(st.sampled_from(ROUTINGS)),
            draw(st.sampled_from([None, 2.5, 15.0])),
        ),
        fleet={"energy": rng.uniform(1, 5, count) * draw(st.sampled_from([1e3, 1e9]))},
    )


def start(scenario):
    return TrafficRun(scenario, scenario.fleet.positions, scenario.fleet.energy)


def live_out(scenario, **traffic):
    scenario = replace(scenario, traffic=Traffic(**traffic))
    return simulate(scenario, scenario.fleet.positions, scenario.fleet.energy)


def chain(energy, **options):
    """Three sensors in a row, each of which sees five pixels and hears only its neighbours."""
    places = [[4.5, 0.5], [8.5, 0.5], [12.5, 0.5]]
    options.setdefault("radio", Radio(range=5))
    return scenario_of(disk(20, 1.0), places, 1.1, sink=(0, 0), fleet={"energy": energy}, **options)


@pytest.mark.parametrize("routing", ROUTINGS)
@pytest.mark.parametrize(("receive", "drain"), [(2.5e-4, [10, 6.25, 2.5]), (0, [7.5, 5, 2.5])])
def test_a_chain_drains_by_the_closed_form(routing, receive, drain):
    life = live_out(chain(3e7, radio=Radio(range=5, receive=receive)), routing=routing)
    assert life.rounds == life.ideal_rounds == 3e7 / drain[0]
    assert life.depletion == pytest.approx([*drain, 0])
    assert life.dying.tolist() == [True, False, False]
    assert life.logged_rounds[[0, -1]].tolist() == [0, life.rounds]
    assert 1000 <= len(life.logged_rounds) <= 2002
    assert life.sensor_energy == pytest.approx(3e7 - np.outer(life.logged_rounds, drain), abs=1e-3)


@given(networks())
def test_every_message_arrives_over_real_links_and_energy_is_conserved(scenario):
    run, fleet, radio = start(scenario), scenario.fleet, scenario.radio
    ends, count = np.vstack([fleet.positions, scenario.sink]), len(fleet)
    gaps = cdist(FIELD.grid.points, fleet.positions)
    sees = (gaps <= fleet.sensing_range) & ~run.cut_off
    nearest = np.where(sees, gaps, np.inf).argmin(axis=1)[sees.any(axis=1)]
    reports_all = scenario.traffic.reporting == "all"
    made = sees.sum(axis=0) if reports_all else np.bincount(nearest, minlength=count)
    assert run.lifetime().delivered_pixels == pytest.approx(sees.any(axis=1).mean())
    for _ in range(3):
        (senders, receivers, messages), before = run.routes(), run.energy
        assert (np.hypot(*(ends[senders] - ends[receivers]).T) <= radio.range).all()
        sent = np.bincount(senders, messages, count)
        received = np.bincount(receivers % (count + 1), messages, count + 1)[:-1]
        assert sent - received == pytest.approx(made, abs=1e-6)
        bill = run.step() * (radio.send_cost * sent + radio.receive_cost * received)
        assert before - run.energy == pytest.approx(bill, abs=1e-4)
    run.step(FOREVER)
    life = run.lifetime()
    sensors = np.bincount(life.corona, minlength=len(life.depletion))
    spent = life.rounds * life.depletion @ sensors
    assert spent + life.energy.sum() == pytest.approx(fleet.energy.sum(), rel=1e-12)
    assert life.corona_energy.sum(axis=1) == pytest.approx(life.sensor_energy.sum(axis=1))


@given(networks())
def test_no_routing_beats_the_optimum_and_no_layout_the_ceiling(scenario):
    life = live_out(scenario, **vars(scenario.traffic))
    best = live_out(scenario, reporting=scenario.traffic.reporting)
    assert life.rounds <= (best.rounds + 1) * (1 + 1e-5)
    assert max(life.rounds, best.rounds) <= lifetime_ceiling(scenario, life.delivered_pixels)


def test_one_sensor_beside_the_sink_reaches_the_ceiling():
    scenario = scenario_of(FIELD, [[10, 11]], sensing_range=30)
    assert live_out(scenario).rounds == lifetime_ceiling(scenario, 1.0) == 10_000 / (400 * 0.5)


@pytest.mark.parametrize("routing", ROUTINGS)
def test_single_steps_equal_one_long_step(routing):
    traffic = Traffic(routing=routing)
    scenario = scenario_of(FIELD, scatter(FIELD, 30), traffic=traffic, fleet={"energy": 2e4})
    run, whole = start(scenario), live_out(scenario, routing=routing)
    while run.step():
        assert run.rounds <= whole.rounds
    assert run.ended and run.rounds == whole.rounds > 200
    assert np.array_equal(run.lifetime().sensor_energy, whole.sensor_energy)


@pytest.mark.parametrize("routing", ROUTINGS)
def test_nothing_delivered_is_no_lifetime(routing):
    life = live_out(chain(1000, radio=Radio(range=4.2)), routing=routing)
    assert (life.rounds, life.delivered_coverage, life.ideal_rounds) == (0, 0, 0)
    assert life.cut_off.all() and "no message reaches the sink" in life.warnings


@pytest.mark.parametrize("routing", ROUTINGS)
def test_a_sensor_without_energy_is_named_and_cuts_off_those_behind_it(routing):
    life = live_out(chain([1000, 0, 1000]), routing=routing)
    assert life.rounds == 400 and life.energy[2] == 1000
    assert life.warnings[0].startswith("cut off from the sink: robot_2;")
    assert life.warnings[1].endswith("robot_1")


@pytest.mark.parametrize("routing", ROUTINGS)
def test_a_sensor_that_arrives_empty_is_the_first_death(routing):
    scenario = chain(1000, traffic=Traffic(routing=routing))
    life = simulate(scenario, scenario.fleet.positions, np.array([1000.0, 0, 1000]))
    assert life.rounds == 0 and life.dying.tolist() == [False, True, False]
    assert life.warnings == ("too little energy for the first round: robot_1",)


def test_rounds_and_history_go_on_after_a_relocation():
    run = start(chain(1000))
    run.step(10)
    places = np.array([[np.nan, np.nan], [4.5, 0.5], [8.5, 0.5]])
    run.relocate(places, run.energy, np.ones(3, dtype=bool))
    run.step(4)
    life = run.lifetime()
    assert life.logged_rounds.tolist() == list(range(15))
    assert life.energy.tolist() == [900, 1000 - 14 * 6.25, 1000 - 14 * 2.5]
    assert not life.cut_off.any() and run.alive.tolist() == [False, True, True]


def test_a_step_stops_at_a_reserve():
    assert start(chain(1000)).step(FOREVER, reserve=np.full(3, 255.0)) == 75


@pytest.mark.parametrize("routing", ROUTINGS)
def test_thousands_on_one_spot_share_the_load(routing):
    places = np.repeat([[4.5, 0.5], [8.5, 0.5]], 1500, axis=0)
    scenario = scenario_of(disk(20, 1.0), places, 1.1, 5, sink=(0, 0), fleet={"energy": 50})
    assert live_out(scenario, routing=routing, reporting="all").rounds in (7, 8)  # 50 J / 6.25 J


class TestChensSetUp:
    """The figures to meet come from separate implementations of the paper's model."""

    field = disk(100, 1.0)

    def scenario(self, places):
        fleet = {"move_cost": 0}
        return scenario_of(self.field, places, 9, 25, fleet, sink=(0, 0), algorithm="corona_rings")

    def test_ceiling(self):
        scenario = self.scenario(np.zeros((627, 2)))
        assert lifetime_ceiling(scenario, 1.0) == pytest.approx(106.5, rel=2e-3)
        assert lifetime_ceiling(scenario, 0.976) == pytest.approx(110.4, rel=2e-3)

    def test_an_even_spread_under_both_reporting_rules(self):
        index = np.arange(627) + 0.5
        spiral = 100 * np.sqrt(index / 627) * np.exp(1j * np.pi * (3 - np.sqrt(5)) * index)
        scenario = self.scenario(np.column_stack([spiral.real, spiral.imag]))
        assert live_out(scenario).ideal_rounds == pytest.approx(16.9, rel=0.02)
        assert live_out(scenario, reporting="all").ideal_rounds == pytest.approx(3.5, rel=0.03)

    def test_the_papers_layout(self):
        scenario = self.scenario(run_algorithm(self.scenario(scatter(self.field, 627))).goals)
        life = live_out(scenario)
        assert life.ideal_rounds == pytest.approx(96.5, rel=0.01)
        assert life.rounds == pytest.approx(77, abs=1)
        assert live_out(scenario, routing="corona").rounds == pytest.approx(54, abs=2)

    def test_relays_at_the_outer_edges_of_the_hop_bands(self):
        radii, counts = [11.1, 24.9, 42.6, 49.6, 64.6, 74.3, 92.8], [15, 225, 21, 175, 29, 112, 50]
        turns = np.concatenate([np.arange(count) / count for count in counts])
        rings = np.repeat(radii, counts) * np.exp(2j * np.pi * turns)
        assert live_out(self.scenario(np.column_stack([rings.real, rings.imag]))).rounds == 104
