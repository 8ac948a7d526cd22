"""What is asked of a layout, and how well one does."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import shapely
from scipy.spatial import cKDTree

from ...coverage.disks import weighted_coverage
from ...model import Bools, Floats, Ints, Scenario
from ...model.arrays import lengths
from ...model.body import goal_gap
from ...model.segments import edges_of
from ...network.optimal import optimal_routes
from ...network.routes import Routes
from ...network.sources import Sources

COVERAGE_PRICE = 40.0  # share of the lifetime given for each share of the field still missing
DISTANCE_PRICE = 0.01  # share of the lifetime given to drive a radio range less, on average


@dataclass(frozen=True, eq=False)
class Layout:
    """Positions for the whole fleet, under the best routing."""

    positions: Floats  # (N, 2) m
    distance: Floats  # (N,) m driven to get there
    energy: Floats  # (N,) J left on arrival
    sources: Sources
    routes: Routes  # numbered like the sources
    rounds: float
    surplus: Floats  # delivered beyond what is asked, by each of the problem's measures
    faults: int  # sensors that are cut off, and pairs of bodies that were put too close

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
        """Return each sensor's hops to the sink, or 0 if it is cut off."""
        hops = np.zeros(len(self.positions), dtype=np.intp)
        hops[self.sources.indices] = self.sources.hops
        return hops

    def spent(self) -> Floats:
        """Return the joules that each sensor spends on traffic until the first death."""
        joules, sources = np.zeros(len(self.positions)), self.sources
        joules[sources.indices] = self.rounds * self.routes.drain(sources.radio, len(sources))
        return joules

    def merit(self, price: float = COVERAGE_PRICE) -> tuple[bool, int, float]:
        """Order the layouts of a search, which pays `price` for missing coverage."""
        driving = DISTANCE_PRICE * float(self.distance.mean()) / self.sources.radio.range
        worth = float(np.log(max(self.rounds, 1e-9))) - driving - price * self.shortfall
        return self.rounds >= 1, -self.faults, worth

    def beats(self, other: "Layout", by: float = 0.0, price: float = COVERAGE_PRICE) -> bool:
        """Tell whether the merit is above another's, `by` that share of the lifetime."""
        works, sound, worth = other.merit(price)
        return self.merit(price) > (works, sound, worth + by)


def better(first: Layout, second: Layout) -> Layout:
    """Prefer the result that works at all, then connects, then covers, then lasts."""

    def rank(layout: Layout) -> tuple[bool, int, float, float]:
        works, sound, worth = layout.merit()
        return works, sound, -layout.shortfall, worth

    return max(first, second, key=rank)


@dataclass(frozen=True, eq=False)
class Problem:
    """A scenario, and the limits on its layouts."""

    scenario: Scenario
    coverage: float  # share of the field, and of its importance, to deliver
    link: float  # m, the longest link to rely on
    gap: float  # m between two sensors; 0 for points

    @cached_property
    def measures(self) -> Floats:
        """Return (M, rows, columns) shares of the area and, if it is uneven, of the importance."""
        grid, weights = self.scenario.field.grid, self.scenario.field.weights
        area = grid.inside / len(weights)
        return np.array([area, grid.image(weights)] if np.ptp(weights) > 0 else [area])

    @cached_property
    def walls(self) -> tuple[Floats, shapely.STRtree]:
        """Return the (W, 2, 2) stretches of wall, with free space to their left, and an index."""
        walls = edges_of(self.scenario.roadmap.space)
        return walls, shapely.STRtree(shapely.linestrings(walls))

    def with_link(self, link: float) -> "Problem":
        """Return the same problem with longer or shorter links."""
        return replace(self, link=link)

    def sources(self, positions: Floats, present: Bools | None = None) -> Sources:
        """Return those of the present sensors that reach the sink, and their messages."""
        scenario = replace(self.scenario, radio=replace(self.scenario.radio, range=self.link))
        everyone = np.ones(len(positions), dtype=bool)
        return Sources.of(scenario, positions, everyone if present is None else present)

    def assess(self, positions: Floats, driving: bool = True) -> Layout:
        """Route a layout's traffic, on what is left after `driving` there."""
        fleet, distance = self.scenario.fleet, np.zeros(len(positions))
        if driving:
            distance = self.scenario.roadmap.distance(fleet.positions, positions)
        energy = fleet.energy_after(np.nan_to_num(distance))
        sources, routes, rounds = self.sources(positions), Routes.none(), 0.0
        if sources.pixel_share > 0:
            optimum = optimal_routes(sources, energy[sources.indices], spare_others=False)
            routes, rounds = optimum.routes, optimum.rounds
        faults = len(positions) - len(sources) + self._too_close(positions)
        surplus = self._surplus(sources)
        return Layout(positions, distance, energy, sources, routes, rounds, surplus, faults)

    def _surplus(self, sources: Sources) -> Floats:
        """Return what the sources see beyond the share asked for, by each measure."""
        shares = [sources.pixel_share]
        if len(self.measures) > 1:
            ranges = self.scenario.fleet.sensing_range[sources.indices]
            shares.append(weighted_coverage(self.scenario.field, sources.positions, ranges) + 1e-9)
        return np.array(shares) - self.coverage

    def _too_close(self, positions: Floats) -> int:
        """Count the pairs of bodies that overlap, or were brought closer than goals may be."""
        body, fleet = self.scenario.robot, self.scenario.fleet
        if body is None:
            return 0
        pairs = cKDTree(positions).query_pairs(0.9995 * goal_gap(body), output_type="ndarray")
        first, second = pairs[fleet.mobile[pairs].any(axis=1)].T
        before, now = (lengths(at[first] - at[second]) for at in (fleet.positions, positions))
        return int((now < np.maximum(0.999 * before, 2 * body.radius)).sum())
