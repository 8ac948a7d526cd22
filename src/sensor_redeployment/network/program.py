"""The longest-lived flows where links differ in cost: a linear program, by column generation.

    variables    f_l >= 0, the messages a round on link l;  z = 1 / lifetime
    minimise     z + a small weight on the mean share of a battery spent on traffic
    subject to   sent_i - received_i = messages_i
                 (standing_i + sum of cost_il f_l) / energy_i <= z

The program starts on a few links. Its dual prices then tell which others would help, so the
answer holds for all of them. The small weight spares the sensors outside the bottleneck.
"""

import numpy as np
from scipy.optimize import linprog
from scipy.sparse import csc_matrix, hstack

from ..model import Bools, Floats, Ints, RunError
from .links import SINK
from .priced import PricedLinks
from .routes import Routes
from .sources import Sources

_SPARING = 1e-3  # the small weight
_TOLERATED_LOSS = 0.005  # of the messages, that a hop may give up against the surest way on
_ALL_AT_ONCE = 1500  # links, up to which the program starts on all
_FIRST_LINKS = 6  # a sensor, otherwise
_NEW_LINKS = 3  # a sensor and pass
_PASSES = 30
_PRICE_TOLERANCE = 1e-7
_WEAKEST = 1e-6  # of the fullest battery; emptier ones count as this, to keep the rows in scale


def balanced_flows(sources: Sources, energy: Floats) -> tuple[Routes, Bools, bool]:
    """Return the flows, who limits them, and whether no link is left that would help."""
    links = sources.graph.priced
    assert links is not None
    usable, detour = _usable(links)
    senders = links.senders[usable]
    receivers = links.receivers[usable]
    energy = np.maximum(energy, _WEAKEST * (energy.max() or 1.0))
    flow_unit = sources.messages.mean()
    # Standing may cost a million times the traffic. So z is counted from what standing alone
    # takes of the weakest battery, in units of what a sensor's own messages take of a mean one.
    unit = flow_unit * float(np.median(links.hop.send[usable])) / energy.mean()
    standing = sources.standing / energy
    headroom = (standing.max() - standing) / unit
    balance = _by_sensor(len(sources), senders, receivers, np.ones(len(usable)), -1.0)
    load = _by_sensor(
        len(sources),
        senders,
        receivers,
        links.hop.send[usable] * flow_unit / (unit * energy[senders]),
        links.hop.receive[usable] * flow_unit / (unit * energy[receivers]),
    )
    sparing = _SPARING * np.asarray(load.mean(axis=0)).ravel()
    chosen = np.arange(len(usable))
    if len(usable) > _ALL_AT_ONCE:
        chosen = _least_of_each(senders, detour, _FIRST_LINKS)
    for _ in range(_PASSES):
        used = chosen
        solution = linprog(
            np.r_[sparing[used], 1.0],
            A_ub=hstack([load[:, used], -np.ones((len(sources), 1))]),
            b_ub=headroom,
            A_eq=hstack([balance[:, used], np.zeros((len(sources), 1))]),
            b_eq=sources.messages / flow_unit,
        )
        if solution.x is None:
            raise RunError(f"no routes were found: {solution.message}")
        prices = solution.ineqlin.marginals
        reduced = sparing - load.T @ prices - balance.T @ solution.eqlin.marginals
        reduced[used] = 0.0
        helpful = np.flatnonzero(reduced < -_PRICE_TOLERANCE)
        if not len(helpful):
            break
        best = _least_of_each(senders[helpful], reduced[helpful], _NEW_LINKS)
        chosen = np.r_[used, helpful[best]]
    flows = solution.x[:-1]
    kept = flows > 1e-9
    routes = Routes(senders[used[kept]], receivers[used[kept]], flows[kept] * flow_unit)
    return routes, prices < -_PRICE_TOLERANCE, not len(helpful)


def _usable(links: PricedLinks) -> tuple[Ints, Floats]:
    """Return the links that deliver nearly as well as the surest way, and what each one wastes.

    Without that rule the longest life would come from links that lose their messages.
    """
    joules = links.hop.send + links.hop.receive
    # Among equally sure ways the cheapest wins, so that those with no waste form a tree.
    weights = -np.log(links.hop.delivery) + 1e-6 * joules / joules.max()
    sums, _ = links.shortest_paths(weights)
    detour = weights + sums[links.receivers] - sums[links.senders]
    usable = np.flatnonzero(detour <= _TOLERATED_LOSS)
    return usable, detour[usable]


def _by_sensor(
    count: int, senders: Ints, receivers: Ints, sending: Floats, receiving: Floats | float
) -> csc_matrix:
    """Return a column for each link, with one value at its sender and one at its receiver."""
    every = np.arange(len(senders))
    relayed = np.flatnonzero(receivers != SINK)
    values = np.r_[sending, np.broadcast_to(receiving, len(every))[relayed]]
    cells = np.r_[senders, receivers[relayed]], np.r_[every, relayed]
    return csc_matrix((values, cells), shape=(count, len(every)))


def _least_of_each(groups: Ints, values: Floats, count: int) -> Ints:
    """Return where each group has its `count` least values."""
    order = np.lexsort((values, groups))
    rank = np.arange(len(order)) - np.searchsorted(groups[order], groups[order])
    return order[rank < count]
