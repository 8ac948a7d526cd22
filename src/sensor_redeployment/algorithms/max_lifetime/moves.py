"""The changes to a layout that are too large for the polish to find."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import cKDTree

from ...coverage.owners import pixel_owners
from ...coverage.spans import disk_counts, sums_over
from ...model import Bools, Floats
from ...model.arrays import lengths
from ...model.footprints import Disks
from .. import max_coverage
from ..goals import feasible_goals
from .cover import connect, cover
from .draft import Draft
from .layout import Layout, Problem
from .matching import match
from .packing import make_room
from .relays import add_relays
from .sites import lay_sites

_IDLE = 0.9  # share of its battery; a sensor that spends less could relay more


@dataclass(frozen=True)
class Style:
    """How a layout is built; see `cover`."""

    allowance: float  # share of the field that is left for the relays and the polish to cover
    edge_bonus: float
    spread: float

    @classmethod
    def random(cls, rng: np.random.Generator) -> "Style":
        """Draw a style."""
        return cls(rng.uniform(0.0, 0.1), rng.uniform(1.0, 2.0), rng.random())


THOROUGH = Style(allowance=0.0, edge_bonus=1.0, spread=1.0)


def rebuild(
    problem: Problem, positions: Floats, lifted: Bools, style: Style, rng: np.random.Generator
) -> Layout:
    """Find new places for the lifted sensors, and decide afresh who drives where."""
    scenario, fleet = problem.scenario, problem.scenario.fleet
    draft = Draft(problem, lay_sites(scenario, problem.link, problem.gap, rng), positions, lifted)
    connect(draft)
    cover(draft, problem.coverage - style.allowance, style.edge_bonus, style.spread)
    add_relays(draft, rng)
    needs = np.zeros(len(fleet))
    if np.ptp(fleet.energy[fleet.mobile]) > 0:
        needs = problem.assess(draft.positions, driving=False).spent()
    return problem.assess(feasible_goals(scenario, match(scenario, draft.positions, needs)))


def move_idle(problem: Problem, layout: Layout, rng: np.random.Generator) -> Layout:
    """Rebuild with a few sensors lifted: those that see little alone and spend little."""
    grid, fleet = problem.scenario.field.grid, problem.scenario.fleet
    positions, ranges = layout.positions, fleet.sensing_range
    count = 1 + rng.integers(1 + fleet.mobile.sum() // 8) + int(2 * layout.shortfall * len(fleet))
    strain = _strain(layout) * (0.01 if layout.shortfall else 1.0)
    lifted, luck = np.zeros(len(fleet), dtype=bool), rng.uniform(0.5, 1.5, len(fleet))
    for batch in np.array_split(
        np.arange(count), min(count, 8)
    ):  # lifting one may leave its twin alone
        alone = grid.inside & (disk_counts(grid, positions[~lifted], ranges[~lifted]) == 1)
        share = sums_over(grid, alone, Disks(positions, ranges)) / (
            np.pi * (ranges / grid.resolution) ** 2
        )
        usefulness = np.where(fleet.mobile & ~lifted, (share + strain) * luck, np.inf)
        lifted[np.argsort(usefulness)[: len(batch)]] = True
    style = THOROUGH if layout.shortfall else Style.random(rng)
    return rebuild(problem, layout.positions, lifted & fleet.mobile, style, rng)


def pull_in(problem: Problem, layout: Layout, rng: np.random.Generator) -> Layout:
    """Move a sensor into the next hop inward, where that hop is strained and the way is short."""
    scenario, sources, hops = problem.scenario, layout.sources, layout.sources.hops
    offsets = np.zeros_like(sources.positions)
    relief = np.zeros(len(sources))
    for level in range(2, hops.max(initial=0) + 1):
        inner = sources.positions[hops == level - 2] if level > 2 else scenario.sink[None]
        outer = sources.positions[hops == level]
        offsets[hops == level] = inner[cKDTree(inner).query(outer)[1]] - outer
        relief[hops == level] = _strain(layout)[sources.indices[hops == level - 1]].mean() ** 4
    excess = np.maximum(lengths(offsets) - 0.999 * problem.link, 0.0)
    appeal = relief * scenario.fleet.mobile[sources.indices] / (excess + 0.05 * problem.link)
    if not appeal.any():
        return layout
    pulled = (appeal * rng.uniform(1, 2, len(sources))).argmax()
    positions, wanted, sensor = layout.positions.copy(), layout.hops, sources.indices[pulled]
    positions[sensor] += offsets[pulled] / (1 + problem.link * 0.999 / excess[pulled])
    if problem.gap:
        wanted[sensor] -= 1
        positions = make_room(problem, positions, wanted, rng)
    return problem.assess(feasible_goals(scenario, positions))


def feed_idle(problem: Problem, layout: Layout, rng: np.random.Generator) -> Layout:
    """Bring the second hop in range of an idle neighbour of the sink. Without one, `pull_in`.

    Bodies fill the first hop from its edge inward, which leaves the inner ones out of reach.
    """
    sources, strain = layout.sources, _strain(layout)[layout.sources.indices]
    idle = np.flatnonzero((sources.hops == 1) & (strain < _IDLE))
    able = np.flatnonzero((sources.hops == 2) & problem.scenario.fleet.mobile[sources.indices])
    if not (len(idle) and len(able)):
        return pull_in(problem, layout, rng)
    fed = rng.choice(idle)
    nearest = cKDTree(sources.positions[able]).query(sources.positions[fed], min(len(able), 4))[1]
    feeder = able[rng.choice(np.atleast_1d(nearest))]
    pair = sources.indices[[feeder, fed]]
    positions = make_room(problem, layout.positions, layout.hops, rng, pair)
    return problem.assess(feasible_goals(problem.scenario, positions))


def spread_out(problem: Problem, layout: Layout, rng: np.random.Generator) -> Layout:
    """Jolt the fleet, take some Lloyd steps with no regard for the links, and mend those."""
    scenario, positions = problem.scenario, layout.positions.copy()
    grid, fleet = scenario.field.grid, scenario.fleet
    positions[fleet.mobile] += (
        rng.normal(0, 0.3, (fleet.mobile.sum(), 2)) * fleet.sensing_range[fleet.mobile, None]
    )
    for _ in range(rng.integers(5, 40)):
        owners = pixel_owners(grid, positions, fleet.sensing_range)
        pixels, *sums = (np.bincount(owners, of, len(fleet)) for of in (None, *grid.points.T))
        moving = fleet.mobile & (pixels > 0)
        positions[moving] = np.column_stack(sums)[moving] / pixels[moving, None]
    positions = feasible_goals(scenario, positions)
    return rebuild(problem, positions, np.zeros(len(fleet), dtype=bool), THOROUGH, rng)


def widest(problem: Problem, layout: Layout, rng: np.random.Generator) -> Layout:
    """Start afresh from the connected layout that covers most, on half of the energy left."""
    scenario = problem.scenario
    settings = max_coverage.Settings(
        sensor_budget=layout.energy.mean() / 2,
        connected=True,
        link_margin=scenario.radio.range - problem.link,
    )
    goals = max_coverage.plan(scenario, settings, rng).goals
    return problem.assess(feasible_goals(scenario, goals))


def _strain(layout: Layout) -> Floats:
    """Return the share of each battery that is spent by the first death."""
    return layout.spent() / np.maximum(layout.energy, 1e-12)
