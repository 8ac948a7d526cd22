"""What both linear programs share: their links, their traffic rows and the solver."""

import numpy as np
from scipy.optimize import linprog
from scipy.sparse import csr_matrix

from ...model import Floats, Ints
from ...model.arrays import lengths
from ...model.radio import Hop
from ...network.graph import Graph
from ...network.links import SINK, Links, groups_of
from .problem import Problem

Rows = tuple[csr_matrix, Floats]  # a matrix, and the right-hand side

_SIMPLEX_ROWS = 1200  # beyond these, the interior-point method is faster


def inward_links(graph: Graph, hops: Ints, degree: int) -> list[Links]:
    """Return about `degree` links from each sensor to those a hop nearer the sink."""
    levels = groups_of(hops)[1:]
    pairs = zip(levels[1:], levels, strict=False)
    return [graph.between(outer, inner, degree)[0] for outer, inner in pairs]


def with_sink(links: Links, hops: Ints) -> Links:
    """Let the sink's neighbours send to the sink, and nowhere else."""
    senders, receivers = links
    far = hops[senders] > 1
    last = np.flatnonzero(hops == 1)
    return np.r_[senders[far], last], np.r_[receivers[far], np.full(len(last), SINK)]


def far_ends(problem: Problem, points: Floats, links: Links) -> Floats:
    """Return where each link leads. A last hop goes to the nearest sink that hears it."""
    senders, receivers = links
    sinks = problem.scenario.sinks
    ends = points[receivers]
    last = receivers == SINK
    ends[last] = sinks[problem.links.nearest_heard(sinks, points[senders[last]])]
    return ends


def hop_costs(problem: Problem, points: Floats, links: Links) -> Hop:
    """Return what each link costs as it now is, or one value where all cost the same."""
    radio = problem.scenario.radio
    if radio.flat:
        return radio.best_hop
    starts = points[links[0]]
    ends = far_ends(problem, points, links)
    margins = problem.scenario.links.margin(starts, ends).clip(0.0)
    return radio.hop(lengths(ends - starts), margins)


def flow_rows(links: Links, count: int, costs: Hop) -> tuple[csr_matrix, csr_matrix]:
    """Return, per sensor and per message on each link: sent less received, and joules spent."""
    senders, receivers = links
    every = np.arange(len(senders))
    relayed = np.flatnonzero(receivers != SINK)
    cells = np.r_[senders, receivers[relayed]], np.r_[every, relayed]
    shape = count, len(every)
    signs = np.repeat([1.0, -1.0], [len(every), len(relayed)])
    send, receive, _ = np.broadcast_arrays(costs.send, costs.receive, every)
    joules = np.r_[send, receive[relayed]]
    return csr_matrix((signs, cells), shape=shape), csr_matrix((joules, cells), shape=shape)


def minimise(costs: Floats, upper: Rows, equal: Rows, most: Floats | None = None) -> Floats | None:
    """Return the cheapest values from 0 to `most` that meet the rows, or None if there are none."""
    bounds = (0, None) if most is None else np.column_stack([np.zeros(len(most)), most])
    method = "highs-ds" if len(upper[1]) + len(equal[1]) <= _SIMPLEX_ROWS else "highs-ipm"
    return linprog(costs, *upper, *equal, bounds, method=method).x
