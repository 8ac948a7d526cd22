"""A layout under its best routing, and how two of them compare."""

from dataclasses import dataclass

import numpy as np

from ...model import Floats, Ints
from ...network.routes import Routes
from ...network.sources import Sources

COVERAGE_PRICE = 40.0  # share of the lifetime given for each share of the field still missing
DISTANCE_PRICE = 0.01  # share of the lifetime given to drive a radio range less, on average


@dataclass(frozen=True, eq=False)
class Candidate:
    """Poses for the whole fleet, and what they come to."""

    positions: Floats  # (N, 2) m
    headings: Floats  # (N,) rad
    distance: Floats  # (N,) m driven to get there
    energy: Floats  # (N,) J left on arrival
    sources: Sources
    routes: Routes  # numbered like the sources
    rounds: float
    surplus: Floats  # delivered beyond what is asked: of the area, and of any uneven importance
    faults: int  # sensors that are cut off, and pairs of bodies that were put too close
    link: float  # m, the longest link that it counts on

    @property
    def shortfall(self) -> float:
        """Return the share that is asked for and not delivered, summed over the measures."""
        return float(np.maximum(-self.surplus, 0.0).sum())

    @property
    def complete(self) -> bool:
        """Tell whether everything that was asked for is met."""
        return not self.shortfall and not self.faults

    @property
    def hops(self) -> Ints:
        """Return each sensor's hops to a sink, or 0 if it is cut off."""
        hops = np.zeros(len(self.positions), dtype=np.intp)
        hops[self.sources.indices] = self.sources.hops
        return hops

    def spent(self) -> Floats:
        """Return the joules that each sensor spends in its place, until the first death."""
        joules = np.zeros(len(self.positions))
        if self.rounds:
            joules[self.sources.indices] = self.rounds * self.sources.drain(self.routes)
        return joules

    def merit(self, price: float = COVERAGE_PRICE) -> tuple[bool, int, float]:
        """Order the layouts of a search, which pays `price` for missing coverage."""
        driving = DISTANCE_PRICE * float(self.distance.mean()) / self.link
        worth = float(np.log(max(self.rounds, 1e-9))) - driving - price * self.shortfall
        return self.rounds >= 1, -self.faults, worth

    def beats(self, other: "Candidate", by: float = 0.0, price: float = COVERAGE_PRICE) -> bool:
        """Tell whether the merit is above another's, `by` that share of the lifetime."""
        works, sound, worth = other.merit(price)
        return self.merit(price) > (works, sound, worth + by)


def better(first: Candidate, second: Candidate) -> Candidate:
    """Prefer the result that works at all, then connects, then covers, then lasts."""

    def rank(layout: Candidate) -> tuple[bool, int, float, float]:
        works, sound, worth = layout.merit()
        return works, sound, -layout.shortfall, worth

    return max(first, second, key=rank)
