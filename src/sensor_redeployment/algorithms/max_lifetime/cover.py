"""Place sensors outward from the sink, until all are connected and enough is seen."""

import numpy as np
from scipy.spatial import cKDTree

from ...coverage.spans import disk_counts, sums_over
from ...model import Bools, Floats, Ints
from ...model.arrays import lengths
from ...model.footprints import Disks
from ...network.links import hops_from
from .draft import Draft

_NEARLY_AS_GOOD = 0.9  # of the best site's gain; such sites are filled in the same pass
_FAR_WEIGHT = 0.3  # of a pixel that lies beyond the share to be covered


def connect(draft: Draft) -> None:
    """Build chains to the sensors that are cut off. Lift the mobile ones if none can be built."""
    fleet = draft.problem.scenario.fleet
    while (cut_off := draft.placed & (draft.hops() == 0)).any():
        site = _towards(draft, draft.positions[cut_off])
        if site is None:
            draft.lift(cut_off & fleet.mobile)
            return
        draft.place(site, fleet.energy)


def cover(draft: Draft, share: float, edge_bonus: float, spread: float) -> None:
    """Fill the sites that see the most that is unseen, until `share` of the field is delivered.

    Sites at a hop's edge count `edge_bonus` times. The pixels nearest the sink come first;
    `spread`, from 0 to 1, widens them from just that share to the whole field.
    """
    scenario, sites = draft.problem.scenario, draft.sites
    grid, ranges = scenario.field.grid, scenario.fleet.sensing_range
    remoteness = lengths(grid.points - scenario.sink)
    near = remoteness <= np.quantile(remoteness, np.clip(share + spread * (1 - share), 0, 1))
    measures = draft.problem.measures * len(grid.points)  # in pixels
    worth = np.array([grid.image(np.where(near, 1.0, _FAR_WEIGHT)), *measures[1:]])
    bias = np.where(sites.on_edge, edge_bonus, 1.0)
    bias *= 1 - 0.05 * lengths(sites.points - scenario.sink) / max(remoteness.max(), 1e-9)
    while len(draft.waiting):
        linked = draft.hops() > 0
        unseen = grid.inside & (disk_counts(grid, draft.positions[linked], ranges[linked]) == 0)
        missing = measures[:, unseen].sum(axis=1) - (1 - share) * len(grid.points)
        if missing.max() <= 1e-6:
            return
        wanted = worth[missing > 1e-6].sum(axis=0) * unseen
        radius, vacant = ranges[draft.waiting].max(), draft.vacant()
        gain = np.zeros(len(vacant))
        gain[vacant] = sums_over(grid, wanted, Disks(sites.points[vacant], radius))
        score = np.where(_in_reach(draft), gain * bias, 0.0)
        if score.max() > 0.1 * gain.max() + 1e-6:
            chosen = _scattered(draft, score, 2 * radius)
            chosen = chosen[np.cumsum(gain[chosen]) - gain[chosen] < missing.max()]
        else:
            site = _towards(draft, sites.points[gain > gain.max() / 2 + 1e-6])
            site = int(score.argmax()) if site is None and score.max() > 1e-6 else site
            if site is None:
                return
            chosen = np.array([site])
        for site in chosen[: (ranges[draft.waiting] > 0.9 * radius).sum()]:
            draft.place(site, ranges)


def _in_reach(draft: Draft) -> Bools:
    """Tell which vacant sites are within a link of the sink or of a connected sensor."""
    network = np.vstack([draft.problem.scenario.sink, draft.positions[draft.hops() > 0]])
    gaps, _ = cKDTree(network).query(draft.sites.points, distance_upper_bound=draft.problem.link)
    return np.isfinite(gaps) & draft.vacant()


def _scattered(draft: Draft, score: Floats, apart: float) -> Ints:
    """Return the best sites, best first, that are too far apart to share a pixel."""
    good = np.flatnonzero(score >= _NEARLY_AS_GOOD * score.max())
    good = good[np.argsort(-score[good], kind="stable")]
    points = draft.sites.points[good]
    tree, chosen = cKDTree(points), np.ones(len(good), dtype=bool)
    for index in range(len(good)):
        if chosen[index]:
            chosen[tree.query_ball_point(points[index], 0.9 * apart)] = False
            chosen[index] = True
    return good[chosen]


def _towards(draft: Draft, targets: Floats) -> int | None:
    """Return the next site of the shortest chain to a target, if enough sensors wait for one."""
    reach, vacant = _in_reach(draft), draft.vacant()
    if not len(targets) or not reach.any():
        return None
    hops = np.zeros(len(vacant), dtype=np.intp)
    hops[vacant] = hops_from(draft.sites.points[vacant], targets, draft.problem.link)
    options = np.flatnonzero(reach & (hops > 0) & (hops <= len(draft.waiting)))
    if not len(options):
        return None
    options = options[hops[options] == hops[options].min()]
    return int(options[cKDTree(targets).query(draft.sites.points[options])[0].argmin()])
