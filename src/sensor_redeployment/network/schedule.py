"""Who is awake when, so that a layout delivers its coverage for as long as can be found.

A turn is a connected cover with its routes. How long each turn lasts is a linear program:

    variables    t_k >= 0, the rounds of turn k
    maximise     the sum of the t_k
    subject to   the sum of drain_ik t_k <= energy_i, for every sensor i

Its dual prices say whose joules are scarce, and `covers.py` looks for a turn that is cheap at
those prices (column generation). That search is a heuristic, so a longer schedule may exist.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import linprog

from ..coverage.coronas import corona_of
from ..model import Bools, Floats, Scenario
from .covers import CoverSearch
from .routes import Routes
from .routing import FOREVER, Router
from .sources import Sources

_SEARCHES = 90  # for a new turn, at the usual effort
_STEPS = 150  # of each search
_USUAL_FLEET = 100  # a larger one gets fewer searches
_FEWEST_SEARCHES = 8
_PATIENCE = 20  # searches in a row that may fail to lengthen the schedule
_SMOOTHING = 0.5  # weight of the earlier prices, as duals alone swing from one sensor to another
_LEAST_PRICE = 0.02  # of the mean: even a sensor with joules to spare is better left asleep
_SAFETY = 1 + 1e-9  # a plan that spends a battery to the last digit would not survive rounding


@dataclass(frozen=True, eq=False)
class Turn:
    """Some rounds for which the same sensors are awake, and use the same routes."""

    rounds: int
    awake: Bools  # (N,)
    sources: Sources
    routes: Routes  # numbered like the sources
    drain: Floats  # (N,) J a round, of sleepers too while they have any


def schedule(
    scenario: Scenario,
    positions: Floats,
    energy: Floats,
    alive: Bools | None = None,
    effort: float = 1.0,
    corona_width: float | None = None,
) -> tuple[Turn, ...]:
    """Return turns that each deliver `scenario.min_coverage`; none if not even all together do.

    The life is the sum of their rounds. `effort` scales the time spent on the search.
    """
    present = np.isfinite(positions).all(axis=1) & (scenario.fleet.energy > 0)
    if alive is not None:
        present &= alive
    turns: list[Turn] = []
    energy = np.fmax(energy, 0.0)
    # A program ends with the first battery that it cannot spare. The others may then go on.
    while found := _Program(scenario, positions, energy, present, corona_width).solve(effort):
        turns += found
        energy = np.maximum(energy - sum(turn.rounds * turn.drain for turn in found), 0.0)
        effort /= 2
        if sum(turn.rounds for turn in turns) >= FOREVER:
            break
    return tuple(turns)


def least_cost_awake(scenario: Scenario) -> Floats:
    """Return the joules that each sensor needs at least to serve for a round."""
    own_message = scenario.radio.send_cost if scenario.traffic.reporting == "sensor" else 0.0
    return scenario.standing_cost + own_message


class _Program:
    """The turns that are open to the sensors which can still pay for a round."""

    def __init__(
        self,
        scenario: Scenario,
        positions: Floats,
        energy: Floats,
        present: Bools,
        corona_width: float | None,
    ) -> None:
        self._scenario = scenario
        self._positions = positions
        self._energy = energy
        self._present = present
        self._width = scenario.corona_width(corona_width)
        self._able = present & (energy > 0) & (energy >= least_cost_awake(scenario))
        self._all = Sources.of(scenario, positions, self._able)
        self._turns: list[Turn] = []
        self._tried: set[bytes] = set()

    def solve(self, effort: float) -> list[Turn]:
        """Return the turns, each with its whole rounds."""
        self._offer(np.ones(len(self._all), dtype=bool))
        if not self._turns or not self._serves(self._turns[0]):
            return []
        self._search(effort)
        while True:
            lengths, _ = self._lengths()
            # The search measures on the whole fleet's lines, which a turn's own may differ from.
            short = [
                turn
                for turn, length in zip(self._turns, lengths, strict=True)
                if length > 0 and not self._serves(turn)
            ]
            if not short:
                return self._in_whole_rounds(lengths)
            self._turns = [turn for turn in self._turns if turn not in short]

    def _search(self, effort: float) -> None:
        """Add turns while that lengthens the schedule."""
        scenario, members = self._scenario, self._all.indices
        rng = np.random.default_rng(0)
        search = CoverSearch(self._all, max(scenario.min_coverage - 1e-13, 1e-12), rng)
        searches = _SEARCHES * effort * min(1.0, _USUAL_FLEET / len(members))
        saving = (self._turns[0].drain - scenario.sleeping_cost)[members]
        # What staying awake takes of a battery, and so its price before the program has any.
        wear = np.maximum(least_cost_awake(scenario) - scenario.sleeping_cost, 0.0)[members]
        wear = (wear + max(np.median(saving), 1e-30) * 0.1) / self._energy[members]
        wear *= np.where(scenario.fleet.can_sleep[members], 1.0, 1e-6)
        prices = np.ones(len(members))
        longest = 0.0
        failures = 0
        for _ in range(max(_FEWEST_SEARCHES, round(searches))):
            noise = rng.uniform(1.0, 1.05, len(members))
            cover = search.cheapest((prices + _LEAST_PRICE) * wear * noise, _STEPS)
            if cover is not None:
                self._offer(cover)
            lengths, duals = self._lengths()
            prices = _SMOOTHING * prices + (1 - _SMOOTHING) * duals / (duals.mean() or 1.0)
            failures = 0 if lengths.sum() > longest * (1 + 1e-4) else failures + 1
            longest = max(longest, lengths.sum())
            if failures >= max(4, _PATIENCE * effort):
                return

    def _offer(self, cover: Bools) -> None:
        """Route a cover, with everyone awake who cannot sleep, and keep it as a turn."""
        scenario = self._scenario
        awake = self._able & ~scenario.fleet.can_sleep
        awake[self._all.indices[cover]] = True
        if awake.tobytes() in self._tried:
            return
        self._tried.add(awake.tobytes())
        sources = Sources.of(scenario, self._positions, awake)
        if not sources.messages.any():
            return
        energy = self._energy[sources.indices]
        corona = corona_of(sources.positions, scenario.sinks, self._width)
        router = Router(scenario.traffic.routing, sources, energy, corona)
        routes = router.next_stretch(energy, spare_others=False).routes
        drain = np.where(self._present, scenario.sleeping_cost, 0.0)
        drain[sources.indices] = sources.drain(routes)
        self._turns.append(Turn(0, awake, sources, routes, drain))

    def _serves(self, turn: Turn) -> bool:
        return turn.sources.coverage >= max(self._scenario.min_coverage, 1e-12)

    def _loads(self) -> Floats:
        """Return the share of each source's battery that a round of each turn takes."""
        members = self._all.indices
        return (
            np.array([turn.drain[members] for turn in self._turns]).T / self._energy[members, None]
        )

    def _lengths(self) -> tuple[Floats, Floats]:
        """Return the rounds of each turn, and the price of each source's whole battery."""
        loads = self._loads()
        unit = loads.max(axis=0).min()  # the longest single turn lasts 1 / unit rounds
        ones = np.ones(len(loads))
        solution = linprog(-np.ones(loads.shape[1]), A_ub=np.minimum(loads / unit, 1e9), b_ub=ones)
        return solution.x / unit, -solution.ineqlin.marginals

    def _in_whole_rounds(self, lengths: Floats) -> list[Turn]:
        """Round the lengths down, and give the joules that this frees to any turn that fits."""
        loads = self._loads() * _SAFETY
        rounds = np.floor(np.minimum(lengths / max(1.0, (loads @ lengths).max()), FOREVER))
        for index in np.argsort(rounds - lengths, kind="stable").tolist():
            load = loads[:, index]
            room = (1 - loads @ rounds)[load > 0] / load[load > 0]
            if room.min() >= 1 and self._serves(self._turns[index]):
                rounds[index] = min(rounds[index] + np.floor(room.min()), FOREVER)
        order = np.argsort(-rounds, kind="stable")[: np.count_nonzero(rounds)]
        return [replace(self._turns[index], rounds=int(rounds[index])) for index in order]
