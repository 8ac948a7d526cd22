"""Place the waiting sensors where their batteries lengthen the network's life most.

A linear program pours their energy over the sites as if it could be divided freely:

    variables    flows >= 0 on the links; added_p >= 0, the drain that new sensors bear at point p;
                 q, the drain that one battery bears
    minimise     q, and a little of all flows
    subject to   sent - received = messages, at every point
                 drain_p <= added_p + q (batteries that are at p already)
                 the sum of the added_p = q (waiting sensors)

Most sensors are placed by rounding its answer, and it is solved again for the rest.
"""

import numpy as np
from scipy.sparse import bmat, coo_matrix, diags, identity
from scipy.spatial import cKDTree

from ...coverage.sensing import pixels_seen
from ...model import Floats, Ints
from ...model.arrays import lengths
from ...model.sinks import sink_distance
from ...network.graph import Graph, link_graph
from ...network.links import joined
from ...network.sources import Sources
from .draft import Draft
from .flows import flow_rows, hop_costs, inward_links, minimise, with_sink

_PASSES = (0.7, 0.7, 1.0)  # shares of the waiting sensors that each program places
_DEGREE = 6  # links a site in the program
_INNER_SITES = 60  # sites off the hops' edges that the program is offered, at least
_CORNER_SITES = 60  # likewise, of the doorways and corners
_FLOW_WEIGHT = 0.02


def add_relays(draft: Draft, rng: np.random.Generator) -> None:
    """Place every waiting sensor for which there is a site."""
    problem = draft.problem
    for share in _PASSES:
        if not len(draft.waiting):
            return
        sources = problem.sources(draft.positions, draft.headings, draft.placed)
        if not sources.messages.any():
            return
        points = np.vstack([sources.positions, draft.sites.points[_offered(draft, rng)]])
        graph = link_graph(problem.links, points, problem.scenario.sinks)
        points = points[graph.hops > 0]
        graph = graph.connected()
        wanted = _pour(draft, sources, points, graph)
        _round(draft, points, graph.hops, wanted, int(np.ceil(share * len(draft.waiting))))


def _offered(draft: Draft, rng: np.random.Generator) -> Ints:
    """Return the vacant sites on the hops' edges, and some of the others."""
    problem, sites = draft.problem, draft.sites
    vacant = draft.vacant()
    edge = np.flatnonzero(vacant & sites.on_edge)
    inner = rng.permutation(np.flatnonzero(vacant & ~sites.on_edge))
    count = _INNER_SITES + (2 * len(draft.waiting) if problem.gap else 0)
    if problem.links.open_disks:
        return np.r_[edge, inner[:count]]
    # Walls are counted between all that is offered, so offer few, mostly where the traffic is.
    remoteness = sink_distance(sites.points, problem.scenario.sinks) + problem.link / 4
    lots = rng.exponential(size=len(remoteness)) * remoteness**3
    edge = edge[np.argsort(lots[edge])]
    inner = inner[np.argsort(lots[inner])]
    return np.r_[edge[:_CORNER_SITES], inner[:count]]


def _pour(draft: Draft, sources: Sources, points: Floats, graph: Graph) -> Floats:
    """Return the joules to add at each point. The first points are the sources."""
    scenario, waiting = draft.problem.scenario, draft.waiting
    fleet, hops = scenario.fleet, graph.hops
    count = len(points)
    empty = np.zeros(count - len(sources))
    far = np.flatnonzero(sources.hops > 1)
    parts = inward_links(graph, hops, _DEGREE) + inward_links(graph, sources.hops, _DEGREE // 2)
    parts.append(graph.between(far, far, _DEGREE // 2)[0])
    links = with_sink(joined(parts, count), hops)
    balance, joules = flow_rows(links, count, hop_costs(draft.problem, points, links))

    # In mean batteries, mean loads and sendings, all numbers are near 1.
    battery = fleet.energy[waiting].mean()
    load = sources.messages.mean()
    joules = joules / scenario.radio.send_cost
    energy = np.r_[fleet.energy[sources.indices], empty] / battery
    messages = np.r_[sources.messages, empty] / load
    own = _own_messages(draft, points) / load

    # Columns: flows, added, q.
    upper = bmat([[joules, -identity(count), coo_matrix(-energy[:, None])]])
    total = coo_matrix(np.ones((1, count))), coo_matrix([[-float(len(waiting))]])
    costs = np.r_[np.full(joules.shape[1], _FLOW_WEIGHT), np.zeros(count), len(fleet)]
    drain = 1.5 * float(hops.mean()) * max(own.max(), 1.0)
    wanted = np.ones(count)
    # A point gets added / q sensors, each with its own messages: guess q, and solve again.
    for _ in range(3 if own.any() else 1):
        equal = bmat([[balance, diags(-own / drain), None], [None, *total]])
        found = minimise(costs, (upper, np.zeros(count)), (equal, np.r_[messages, 0.0]))
        if found is not None:
            wanted = found[-count - 1 : -1] / found[-1] * battery
        drain = 4 * drain if found is None else np.sqrt(drain * found[-1])
    return wanted


def _own_messages(draft: Draft, points: Floats) -> Floats:
    """Return the messages that one more sensor at each point would add to the traffic."""
    scenario = draft.problem.scenario
    if scenario.traffic.reporting != "all":
        return np.full(len(points), float(scenario.traffic.reporting == "sensor"))
    waiting = draft.waiting
    typical = waiting[np.argsort(scenario.sensing.areas[waiting])[len(waiting) // 2]]
    footprints = scenario.sensing.footprints(points, np.full(len(points), typical))
    return pixels_seen(scenario.field.grid, footprints).astype(float)


def _round(draft: Draft, points: Floats, hops: Ints, wanted: Floats, count: int) -> None:
    """Put the fullest battery where most is wanted, and count its surplus against neighbours."""
    tree = cKDTree(points)
    energy = draft.problem.scenario.fleet.energy
    for _ in range(count):
        point = int(wanted.argmax())
        sensor = _place_near(draft, points[point], hops[point])
        if sensor is None:
            return
        near = np.array(tree.query_ball_point(points[point], draft.problem.link / 2))
        near = near[(hops[near] == hops[point]) & (wanted[near] > 0)]
        near = near[np.argsort(lengths(points[near] - points[point]), kind="stable")]
        served = np.diff(np.minimum(np.cumsum(wanted[near]), energy[sensor]), prepend=0.0)
        wanted[near] -= served
        wanted[point] -= energy[sensor] - served.sum()


def _place_near(draft: Draft, point: Floats, hops: int) -> int | None:
    """Fill a vacant site near a point, if possible an unused one no farther from the sinks."""
    problem, sites = draft.problem, draft.sites
    for count in (12, len(sites.points)):
        gaps, near = sites.tree.query(point, np.arange(min(count, len(sites.points))) + 1)
        places = sites.points[near]
        # Each drawback of a site counts as a detour, in links.
        detours = (draft.taken[near] > 0) / 6
        if problem.links.open_disks:
            detours += sink_distance(places, problem.scenario.sinks) > hops * problem.link
            detours += (sites.on_edge[near[0]] & ~sites.on_edge[near]) / 2
        else:
            reach = problem.links.reach(np.broadcast_to(point, places.shape), places)
            detours += (reach < problem.link) + 10 * ~draft.heard()[near]
        for site in near[np.argsort(gaps + detours * problem.link, kind="stable")]:
            if (sensor := draft.place(site, problem.scenario.fleet.energy)) is not None:
                return sensor
    return None
