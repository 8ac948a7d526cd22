"""Rounds of traffic that drain the batteries, for `plan` and for the live sink alike.

In a round every pixel that is seen makes a message, which travels to the sink hop by hop.
"""

import numpy as np

from ..coverage.coronas import corona_count, corona_of
from ..model import Bools, Floats, Scenario
from ..model.arrays import frozen
from ..model.errors import named
from .greedy import GreedyRouter
from .lifetime import EnergyLog, Lifetime
from .optimal import optimal_routes
from .routes import Routes
from .sources import Sources

FOREVER = 2**53  # rounds; a float counts exactly up to here
FALL_BACK = "the network is too big for exact routing"  # how that warning begins


def simulate(
    scenario: Scenario, positions: Floats, energy: Floats, corona_width: float | None = None
) -> Lifetime:
    """Play rounds until the first sensor cannot pay for another."""
    run = TrafficRun(scenario, positions, energy, corona_width)
    run.step(FOREVER)
    return run.lifetime()


class TrafficRun:
    """A network's batteries, round by round. How the rounds are split into steps changes nothing.

    Routes hold for a stretch of rounds, over which every battery falls in a straight line.
    """

    def __init__(
        self,
        scenario: Scenario,
        positions: Floats,
        energy: Floats,
        corona_width: float | None = None,
        alive: Bools | None = None,
        rounds: int = 0,
    ) -> None:
        self._scenario = scenario
        self.corona_width = scenario.corona_width(corona_width)
        self._coronas = corona_count(scenario.field, scenario.sinks, self.corona_width)
        self.rounds = self._origin = rounds
        self._log = EnergyLog(len(positions), self._coronas)
        self._spent = np.zeros(len(positions))  # J on traffic, in the stretches that are over
        self._drain = np.zeros(len(positions))  # J per round in this stretch
        self._played = self._length = 0  # rounds of this stretch
        self.relocate(positions, energy, alive)

    @property
    def ended(self) -> bool:
        """Tell whether a sensor cannot pay for the next round, or nothing reaches the sink."""
        return bool(self.dying.any()) or self.delivered_coverage == 0 or self.rounds >= FOREVER

    @property
    def dying(self) -> Bools:
        """Tell who cannot pay for the next round."""
        return self._affordable <= self._played

    def relocate(
        self,
        positions: Floats,
        energy: Floats,
        alive: Bools | None = None,
        headings: Floats | None = None,
    ) -> None:
        """Go on from a new layout. A sensor with no place, or no energy in the scenario, is out."""
        self._scenario = self._scenario.facing(headings)
        scenario, placed = self._scenario, np.isfinite(positions[:, 0] + positions[:, 1])
        self.positions, self.energy = frozen(positions), frozen(np.fmax(energy, 0.0))
        self.alive = placed & (scenario.fleet.energy > 0) & (True if alive is None else alive)
        places = np.where(placed[:, None], positions, scenario.fleet.positions)
        self.corona = corona_of(places, scenario.sinks, self.corona_width).clip(
            0, self._coronas - 1
        )
        self._sources = sources = Sources.of(scenario, self.positions, self.alive)
        self.cut_off = self.alive.copy()
        self.cut_off[sources.indices] = False
        self.delivered_coverage = sources.coverage
        corona, joules = self.corona[sources.indices], self.energy[sources.indices]
        if self.rounds == self._origin:
            self._start_energy, self._ideal = self.energy, sources.band_rounds(corona, joules)
            self._log.add(self.rounds, self.energy, self.corona)
        self._router: GreedyRouter | None = None
        if scenario.traffic.routing != "optimal" and sources.coverage > 0:
            by_corona = scenario.traffic.routing == "corona"
            self._router = GreedyRouter(sources, joules, corona if by_corona else None)
        self._route()

    def step(self, rounds: int = 1, reserve: Floats | None = None) -> int:
        """Play up to `rounds` whole rounds, and return how many.

        Stop early after the round that takes a sensor down to its `reserve` joules.
        """
        first, last = self.rounds, min(self.rounds + rounds, FOREVER)
        while self.rounds < last and not self.ended:
            left = self._length - self._played  # rounds of this stretch
            if reserve is not None and (wait := self._rounds_until(reserve)) <= left:
                last = min(last, self.rounds + wait)
            self._play(min(last - self.rounds, left))
            if self._router and self._played == self._length:
                self._route()
        return self.rounds - first

    def routes(self) -> Routes:
        """Return the senders, receivers (-1 is the sink) and messages of the next round."""
        return self._routes

    def depletion(self) -> Floats:
        """Return each corona's mean joules per sensor and round; before any round, the first's."""
        rounds = self.rounds - self._origin
        drain = (self._spent + self._played * self._drain) / rounds if rounds else self._drain
        sensors = np.bincount(self.corona, minlength=self._coronas)
        return np.bincount(self.corona, drain, self._coronas) / np.maximum(sensors, 1)

    def lifetime(self) -> Lifetime:
        """Return the run so far."""
        logged, corona_energy, sensor_energy = self._log.table(
            self.rounds, self.energy, self.corona
        )
        return Lifetime(
            rounds=self.rounds,
            corona_width=self.corona_width,
            corona=self.corona,
            cut_off=self.cut_off,
            dying=self.dying,
            delivered_coverage=self.delivered_coverage,
            delivered_pixels=self._sources.pixel_share,
            start_energy=self._start_energy,
            energy=self.energy,
            depletion=self.depletion(),
            ideal_rounds=self._ideal,
            logged_rounds=logged,
            corona_energy=corona_energy,
            sensor_energy=sensor_energy,
            routes=self._routes,
            warnings=tuple(self._warnings()),
        )

    def _route(self) -> None:
        """Begin a stretch from the present energy."""
        self._spent = self._spent + self._played * self._drain
        self._base, self._played, self._note = self.energy, 0, ""
        energy = self.energy[self._sources.indices]
        if self._router:
            self._adopt(self._router.next_routes(energy))
            self._length = min(self._length, self._router.stretch)
            if self._router.sampled:
                self._note = f"{FALL_BACK}: sensors choose among a sample of their neighbours"
        elif self.delivered_coverage > 0:
            optimum = optimal_routes(self._sources, energy)
            self._adopt(optimum.routes)
            if (share := optimum.rounds / optimum.bound) < 0.999:
                self._note = (
                    f"{FALL_BACK}: the load was balanced over a sample of the links, "
                    f"which gives at least {int(100 * share)}% of the optimal lifetime"
                )
        else:
            self._adopt(Routes.none())

    def _rounds_until(self, reserve: Floats) -> int:
        falling = (self.energy > reserve) & (self._drain > 0)
        waits = np.ceil((self.energy - reserve)[falling] / self._drain[falling])
        return int(waits.min(initial=FOREVER))

    def _adopt(self, routes: Routes) -> None:
        self._routes = routes.renumbered(self._sources.indices)
        self._drain = self._routes.drain(self._scenario.radio, len(self.energy))
        idle = np.full(len(self.energy), np.inf)
        lives = np.divide(self.energy, self._drain, out=idle, where=self._drain > 0)
        self._affordable = np.floor(lives * (1 + 1e-12))
        self._length = int(self._affordable.min(initial=FOREVER))

    def _play(self, rounds: int) -> None:
        began = self.rounds - self._played
        for logged in self._log.due(self.rounds + 1, self.rounds + rounds, self._origin):
            self._log.add(logged, self._energy_after(logged - began), self.corona)
        self.rounds, self._played = self.rounds + rounds, self._played + rounds
        self.energy = self._energy_after(self._played)

    def _energy_after(self, played: int) -> Floats:
        return frozen(np.maximum(self._base - played * self._drain, 0.0))

    def _warnings(self) -> list[str]:
        empty = self._scenario.fleet.energy <= 0
        found = []
        if self.delivered_coverage == 0:
            found.append("no message reaches the sink")
        if self.cut_off.any():
            found.append(
                f"cut off from the sink: {self._names(self.cut_off)}; the lifetime holds only "
                f"for the {self.delivered_coverage:.1%} of the field that is delivered"
            )
        if empty.any():
            found.append(f"without energy, and left out of the traffic: {self._names(empty)}")
        if self.rounds == 0 and self.dying.any():
            found.append(f"too little energy for the first round: {self._names(self.dying)}")
        return [*found, self._note] if self._note else found

    def _names(self, which: Bools) -> str:
        return named(self._scenario.fleet.select(which).ids)
