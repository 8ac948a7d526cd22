"""Place the waiting sensors where their batteries lengthen the network's life most.

A linear program pours their energy over the sites as if it could be divided freely. Most of them
are placed by rounding its answer, and it is solved again for the rest.
"""

import numpy as np
from scipy.sparse import bmat, coo_matrix, diags, identity
from scipy.spatial import cKDTree

from ...coverage.sensing import pixels_seen
from ...model import Floats, Ints
from ...model.arrays import lengths
from ...model.footprints import Disks
from ...network.links import hop_counts, joined, links_between
from ...network.sources import Sources
from .draft import Draft
from .flows import flow_rows, inward_links, minimise, with_sink

_PASSES = (0.7, 0.7, 1.0)  # shares of the waiting sensors that each program places
_DEGREE = 6  # links a site in the program
_INNER_SITES = 60  # sites off the hops' edges that the program is offered, at least


def add_relays(draft: Draft, rng: np.random.Generator) -> None:
    """Place every waiting sensor for which there is a site."""
    for share in _PASSES:
        if not len(draft.waiting):
            return
        sources = draft.problem.sources(draft.positions, draft.placed)
        if sources.coverage == 0:
            return
        points = np.vstack([sources.positions, draft.sites.points[_offered(draft, rng)]])
        hops = hop_counts(points, draft.problem.scenario.sink, draft.problem.link)
        points, hops = points[hops > 0], hops[hops > 0]
        wanted = _pour(draft, sources, points, hops)
        _round(draft, points, hops, wanted, int(np.ceil(share * len(draft.waiting))))


def _offered(draft: Draft, rng: np.random.Generator) -> Ints:
    """Return the vacant sites on the hops' edges, and some of the others."""
    vacant, on_edge = draft.vacant(), draft.sites.on_edge
    inner = rng.permutation(np.flatnonzero(vacant & ~on_edge))
    count = _INNER_SITES + (2 * len(draft.waiting) if draft.problem.gap else 0)
    return np.r_[np.flatnonzero(vacant & on_edge), inner[:count]]


def _pour(draft: Draft, sources: Sources, points: Floats, hops: Ints) -> Floats:
    """Return the joules to add at each point. The first points are the sources."""
    scenario, link, count = draft.problem.scenario, draft.problem.link, len(points)
    fleet, waiting, placed = scenario.fleet, draft.waiting, len(sources)
    far = np.flatnonzero(sources.hops > 1)
    parts = inward_links(points, hops, link, _DEGREE)
    parts += inward_links(points, sources.hops, link, _DEGREE // 2)
    parts.append(links_between(points, far, far, link, _DEGREE // 2)[0])
    balance, joules = flow_rows(with_sink(joined(parts, count), hops), count, scenario.radio)
    battery, unit = fleet.energy[waiting].mean(), sources.messages.mean()
    joules = joules / scenario.radio.send_cost
    energy = np.r_[fleet.energy[sources.indices], np.zeros(count - placed)] / battery
    messages = np.r_[sources.messages, np.zeros(count - placed)] / unit
    seen = np.zeros(count)
    if scenario.traffic.reporting == "all":
        radius = fleet.sensing_range[waiting].mean()
        seen = pixels_seen(scenario.field.grid, Disks(points, radius)) / unit
    # Columns: flows, the drain that the sensors added at each point bear, and one battery's drain.
    upper = bmat([[joules, -identity(count), coo_matrix(-energy[:, None])]])
    total = coo_matrix(np.ones((1, count))), coo_matrix([[-float(len(waiting))]])
    costs = np.r_[np.full(joules.shape[1], 0.02), np.zeros(count), len(fleet)]
    drain = 1.5 * float(hops.mean()) * max(seen.max(), 1.0)
    wanted = np.ones(count)
    for _ in range(3 if seen.any() else 1):  # a new sensor's own messages depend on that drain
        equal = bmat([[balance, diags(-seen / drain), None], [None, *total]])
        found = minimise(costs, (upper, np.zeros(count)), (equal, np.r_[messages, 0.0]))
        if found is not None:
            wanted = found[-count - 1 : -1] / found[-1] * battery
        drain = 4 * drain if found is None else np.sqrt(drain * found[-1])
    return wanted


def _round(draft: Draft, points: Floats, hops: Ints, wanted: Floats, count: int) -> None:
    """Put the fullest battery where most is wanted, and count its surplus against neighbours."""
    problem, tree = draft.problem, cKDTree(points)
    energy = problem.scenario.fleet.energy
    for _ in range(count):
        point = int(wanted.argmax())
        sensor = _place_near(draft, points[point], hops[point])
        if sensor is None:
            return
        near = np.array(tree.query_ball_point(points[point], problem.link / 2))
        near = near[(hops[near] == hops[point]) & (wanted[near] > 0)]
        near = near[np.argsort(lengths(points[near] - points[point]), kind="stable")]
        served = np.diff(np.minimum(np.cumsum(wanted[near]), energy[sensor]), prepend=0.0)
        wanted[near] -= served
        wanted[point] -= energy[sensor] - served.sum()


def _place_near(draft: Draft, point: Floats, hops: int) -> int | None:
    """Fill a vacant site near a point, if possible an unused one no farther from the sink."""
    scenario, sites = draft.problem.scenario, draft.sites
    for count in (12, len(sites.points)):
        gaps, near = sites.tree.query(point, np.arange(min(count, len(sites.points))) + 1)
        beyond = lengths(sites.points[near] - scenario.sink) > hops * draft.problem.link
        off_edge = sites.on_edge[near[0]] & ~sites.on_edge[near]
        detours = beyond + off_edge / 2 + (draft.taken[near] > 0) / 6  # in links
        for site in near[np.argsort(gaps + detours * draft.problem.link, kind="stable")]:
            if (sensor := draft.place(site, scenario.fleet.energy)) is not None:
                return sensor
    return None
