"""Cover the most importance for the least driving, within a total or a per-sensor budget.

Simulated annealing on covered importance less a price per metre of real path. Sensors step, jump
into holes or turn back, and every few rounds an optimal assignment hands their goals out anew.
"""

from dataclasses import dataclass

import numpy as np

from ...coverage.disks import weighted_coverage
from ...model import Bools, Ints, Plan, Scenario
from ..link_margin import link_length
from ..settings import setting
from .exchange import exchanged
from .layout import Layout
from .moves import play_round
from .tally import Tally
from .tethers import Tethers, join_network

_HOT, _COLD = 0.03, 0.001  # temperatures, in sensor shares
_ANNEALING = 0.85  # share of the rounds; the rest only take gains, on finer pixels
_COARSE, _FINE = 8, 20  # pixels that a sensing range keeps at least
_EXCHANGE_EVERY = 5  # rounds
_RESERVE = 0.1  # share of a total budget that is at first kept free for jumps
_PATIENCE = 24  # how fast the price of a metre falls as the fleet's mean path grows
_TIE_BREAK = 0.02  # share of that price that is left where a budget sets the limit


@dataclass(frozen=True)
class Settings:
    """The budgets, the network, and the effort."""

    total_budget: float | None = setting(
        None, "J that the whole fleet may spend on driving", least=0
    )
    sensor_budget: float | None = setting(None, "J that each sensor may spend on driving", least=0)
    connected: bool = setting(False, "link every sensor to the sink, and keep it linked")
    link_margin: float | None = setting(
        None, "m by which links stay under the radio range, if connected", least=0
    )
    iterations: int = setting(100, "rounds of the search", least=1)


def plan(scenario: Scenario, settings: Settings, rng: np.random.Generator) -> Plan:
    """Search from the starts, and stay there unless the search covers more or links more."""
    fleet, search = scenario.fleet, _Search(scenario, settings, rng)
    start_links = search.counted().sum()
    history = search.run()
    goals, counted = search.layout.goals, search.counted()
    before, after = (
        weighted_coverage(scenario.field, positions[counted], fleet.sensing_range[counted])
        for positions in (fleet.positions, goals)
    )
    warning = (
        f"{(~counted).sum()} of {len(fleet)} sensors could not be linked to the sink: "
        "no spare sensor was found that could drive far enough"
    )
    limit = settings.sensor_budget
    return Plan(
        goals if after > before or counted.sum() > start_links else fleet.positions,
        warnings=() if counted.all() else (warning,),
        history=history,
        sensor_budget=None if limit is None else np.full(len(fleet), limit),
        total_budget=settings.total_budget,
    )


class _Search:
    """The schedule of temperatures, prices and exchanges."""

    def __init__(self, scenario: Scenario, settings: Settings, rng: np.random.Generator) -> None:
        self.scenario, self.settings, self.rng = scenario, settings, rng
        field, fleet = scenario.field, scenario.fleet
        budgets = settings.sensor_budget, settings.total_budget
        self.budgeted = budgets != (None, None)
        self.layout = Layout(scenario, *(np.inf if limit is None else limit for limit in budgets))
        self.ranges = fleet.sensing_range
        self.radius = link_length(scenario.radio, settings.link_margin)
        pixels = np.pi * np.mean(self.ranges**2) / field.resolution**2
        self.share = min(pixels * (field.weights @ field.weights), 1 / len(fleet))  # of importance
        if settings.total_budget is not None and fleet.move_cost.any():
            self.layout.joule_price = self.share / (2 * self.ranges.mean() * fleet.move_cost.mean())

    def counted(self) -> Bools:
        """Tell whose sensing counts: everyone's, or that of those linked to the sink."""
        tethers = self._tethers()
        return tethers.linked if tethers else np.ones(len(self.ranges), dtype=bool)

    def run(self) -> dict[str, list[float]]:
        """Play all rounds. Return covered importance and metres per mobile sensor after each."""
        layout, rounds = self.layout, self.settings.iterations
        history: dict[str, list[float]] = {"weighted_coverage": [], "mean_distance": []}
        annealing = int(_ANNEALING * rounds)
        for index in range(rounds if len(layout.movers) else 0):
            if index in (0, annealing):
                self._begin_phase(_COARSE if index < annealing else _FINE)
            heat = max(0.0, 1 - index / max(annealing, 1))
            self._play(heat, exchange=(rounds - index) % _EXCHANGE_EVERY == 2)
            history["weighted_coverage"].append(self.tally.covered())
            history["mean_distance"].append(layout.metres[self.scenario.fleet.mobile].mean())
        return history

    def _begin_phase(self, detail: int) -> None:
        if self.settings.connected:
            join_network(self.layout, self.scenario.sink, self.radius, self.rng)
        self.tally = Tally(self.scenario.field, self.ranges, detail)
        self.tally.reset(self.layout.goals, self.counted())

    def _play(self, heat: float, exchange: bool) -> None:
        """Play one round; `heat` falls from 1 to 0."""
        layout, tethers = self.layout, self._tethers()
        sensors = layout.movers[tethers.linked[layout.movers]] if tethers else layout.movers
        if not len(sensors):
            return
        if tethers:
            self.tally.reset(layout.goals, tethers.linked)
        west, south, east, north = self.scenario.field.region.bounds
        worthwhile = np.hypot(east - west, north - south) / 2 + _PATIENCE * layout.metres.mean()
        layout.metre_price = self.share / worthwhile * (_TIE_BREAK if self.budgeted else 1.0)
        temperature = self.share * _COLD * (_HOT / _COLD) ** heat if heat else 0.0
        play_round(layout, self.tally, tethers, sensors, temperature, self.rng)
        layout.steer_price(0.997 - _RESERVE * heat)
        if exchange:
            self._exchange(sensors)

    def _exchange(self, sensors: Ints) -> None:
        """Trade goals, unless unlike ranges or costs make that a loss or break the budget."""
        layout, tally, counted = self.layout, self.tally, self.counted()
        tally.reset(layout.goals, counted)
        before = tally.covered() - layout.prices @ layout.metres
        goals, metres = exchanged(layout, sensors, self.ranges, self.rng)
        tally.reset(goals, counted)
        gains = tally.covered() - layout.prices @ metres > before
        if gains and layout.move_cost @ metres <= layout.budget:
            layout.replace(goals, metres)
        else:
            tally.reset(layout.goals, counted)

    def _tethers(self) -> Tethers | None:
        if not self.settings.connected:
            return None
        return Tethers(self.layout.goals, self.scenario.sink, self.radius, self.rng)
