"""One linear program that chooses the flows and every sensor's next step together.

    variables    flows >= 0 on the links; steps from 0 to 1; q; missing >= 0
    minimise     q + prices of the missing coverage, of the fleet's whole drain, and of driving
    subject to   sent - received = messages + their gradients @ steps
                 T (drain + standing) + driving @ steps <= q energy
                 coverage + its gradients @ steps + missing >= what is asked
                 the constraints on links, bodies and walls

T is the present lifetime, so T / q is the next.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import bmat, csr_matrix, diags, hstack, identity

from ...model import Bools, Floats
from ...model.arrays import bearings, lengths
from ...network.graph import DiskGraph
from ...network.links import SINK, Links, groups_of, joined
from .candidate import COVERAGE_PRICE, DISTANCE_PRICE, Candidate
from .constraints import constraints
from .flows import Rows, far_ends, flow_rows, hop_costs, inward_links, minimise, with_sink
from .gradients import directions_of, gradients_at, step_sizes
from .problem import Problem

_SECTOR = 800  # sensors in one program; a larger fleet is cut into sectors around the sinks
_SPARE_LINKS = 3  # per sensor, beside those in use
_TOTAL_DRAIN_WEIGHT = 0.05  # against that of the first sensor to die
_STEP_WEIGHT = 0.002  # share of the lifetime that a step of a radio range, by everyone, must gain
_URGENCY = 50  # multiplies that, and the price of coverage, in an urgent step
_BORDER_WEIGHT = 0.2  # on messages that cross into another sector, as a share of their onward cost


@dataclass(frozen=True, eq=False)
class _Program:
    """The parts for N sensors, K links and D directions, in mean loads and mean batteries."""

    links: Links
    flows: Floats  # (K,) at present
    onward: Floats  # (K,) drain that a message causes from the link's far end on
    balance: csr_matrix  # (N, K)
    drain: csr_matrix  # (N, K)
    standing: Floats  # (N,)
    energy: Floats  # (N,)
    messages: Floats  # (N,)
    message_gradients: csr_matrix  # (N, D N)
    driving: csr_matrix  # (N, D N)
    coverage_gradients: Floats  # (M, D N), for M measures
    step_costs: Floats  # (D N,)
    coverage_price: float = COVERAGE_PRICE


def take_step(
    problem: Problem,
    layout: Candidate,
    step: float,
    cushion: Floats | float = 0.0,
    turn: int = 0,
    urgent: bool = False,
) -> tuple[Candidate, Floats]:
    """Return the layout after the best step of at most `step` metres along each axis.

    Also return the surplus of coverage that was expected there, which aims at `cushion`.
    Each `turn` puts the borders between sectors elsewhere. An `urgent` step puts coverage first,
    and moves few sensors.
    """
    scenario, sources = problem.scenario, layout.sources
    if layout.rounds <= 0:
        return layout, layout.surplus
    held, spare = _links(problem, layout, step)
    program = _linearise(problem, layout, joined([held, spare], len(sources)), step)
    if urgent:
        program = replace(
            program,
            step_costs=program.step_costs + _URGENCY * _STEP_WEIGHT * step / problem.link,
            coverage_price=_URGENCY * COVERAGE_PRICE,
        )
    kept = with_sink(held, sources.hops)
    rows, room = constraints(problem, layout.positions, sources.indices, kept, step)
    surplus = layout.surplus - cushion
    directions = len(directions_of(scenario.sensing))
    shares = np.zeros(directions * len(sources))
    for sector in _sectors(sources.positions - scenario.sinks.mean(axis=0), turn):
        moving = np.tile(sector & scenario.fleet.mobile[sources.indices], directions)
        shares[moving] = _solve(program, sector, moving, (rows, room - rows @ shares), surplus)
    expected = layout.surplus + program.coverage_gradients @ shares
    return stepped(problem, layout, shares, step, kept), expected


def stepped(
    problem: Problem, layout: Candidate, shares: Floats, step: float, kept: Links
) -> Candidate:
    """Assess the layout after these shares of a step, less the moves that break `kept` links."""
    sensing, sources = problem.scenario.sensing, layout.sources
    directions = directions_of(sensing)
    changes = shares.reshape(len(directions), -1).T @ directions
    changes *= step_sizes(sensing, sources.indices, step)
    if not problem.links.open_disks:
        # The constraints know how long a link may be, but not when it would meet another wall.
        senders, receivers = kept
        while True:
            points = sources.positions + changes[:, :2]
            broken = ~problem.links.hears(points[senders], far_ends(problem, points, kept))
            ends = np.r_[senders[broken], receivers[broken & (receivers != SINK)]]
            if not changes[ends, :2].any():
                break
            changes[ends, :2] = 0.0
    poses = np.column_stack([layout.positions, layout.headings])
    poses[sources.indices] += changes
    return problem.reached(poses[:, :2], poses[:, 2])


def _solve(
    program: _Program, sector: Bools, moving: Bools, limits: Rows, surplus: Floats
) -> Floats:
    """Return a sector's steps. Its neighbours buy and sell messages at their onward cost."""
    senders, receivers = program.links
    count = sector.sum()
    starts_inside = sector[senders]
    ends_inside = np.where(receivers == SINK, starts_inside, sector[receivers])
    leaving = starts_inside & ~ends_inside
    entering = ends_inside & ~starts_inside & (program.flows > 0)
    used = starts_inside | entering

    # Columns: flows, steps, q, and the coverage that is missing.
    drain = program.drain[sector][:, used]
    driving = program.driving[sector][:, moving]
    batteries = csr_matrix(program.energy[sector, None])
    coverage = csr_matrix(len(sector) * program.coverage_gradients[:, moving])
    geometry = limits[0][:, moving]
    touched = geometry.getnnz(axis=1) > 0
    upper = bmat(
        [
            [drain, driving, -batteries, None],
            [None, -coverage, None, -identity(len(surplus))],
            [None, geometry[touched], None, None],
        ]
    )
    bounds = np.r_[-program.standing[sector], count * surplus, limits[1][touched]]
    prices = np.r_[count, np.full(len(surplus), program.coverage_price)]
    made = program.message_gradients[sector][:, moving]
    equal = hstack([program.balance[sector][:, used], -made, csr_matrix((count, len(prices)))])

    trade = program.onward * ((1 + _BORDER_WEIGHT) * leaving - (1 - _BORDER_WEIGHT) * entering)
    flow_costs = _TOTAL_DRAIN_WEIGHT * (np.ones(count) @ drain) + trade[used]
    costs = np.r_[flow_costs, program.step_costs[moving], prices]
    most_flow = np.where(entering, program.flows, np.inf)[used]
    most = np.r_[most_flow, np.ones(moving.sum()), np.full(len(prices), np.inf)]
    found = minimise(costs, (upper, bounds), (equal, program.messages[sector]), most)
    return np.zeros(moving.sum()) if found is None else found[used.sum() : -len(prices)].clip(0, 1)


def _linearise(problem: Problem, layout: Candidate, links: Links, step: float) -> _Program:
    """Build the program's parts, in units that keep its numbers near 1."""
    sources, routes, radio = layout.sources, layout.routes, problem.scenario.radio
    count = len(sources)
    links = with_sink(links, sources.hops)
    energy = layout.energy[sources.indices]
    load = sources.messages.mean()
    battery = max(energy.mean(), 1e-12)
    scale = load * layout.rounds / battery
    balance, joules = flow_rows(links, count, hop_costs(problem, sources.positions, links))
    cells = routes.senders, routes.receivers + 1
    flows = csr_matrix((routes.messages, cells), shape=(count, count + 1))
    gradients = gradients_at(problem, layout, step)
    farther = extra_distance(problem, layout, step)
    move_cost = problem.scenario.fleet.move_cost[sources.indices]
    driving = [diags(metres * move_cost / battery) for metres in farther.reshape(-1, count)]
    return _Program(
        links=links,
        flows=np.asarray(flows[links[0], links[1] + 1]).ravel() / load,
        onward=sources.hops[links[1]] * (radio.send_cost + radio.receive_cost) * scale,
        balance=balance,
        drain=joules * scale,
        standing=sources.standing * layout.rounds / battery,
        energy=energy / battery,
        messages=sources.messages / load,
        message_gradients=gradients.messages / load,
        driving=hstack(driving, format="csr"),
        coverage_gradients=gradients.coverage,
        step_costs=(DISTANCE_PRICE * farther + _STEP_WEIGHT * step) / problem.link,
    )


def _links(problem: Problem, layout: Candidate, step: float) -> tuple[Links, Links]:
    """Return the links to keep in range, and spare ones too short for a step to break."""
    sources = layout.sources
    positions, hops, count = sources.positions, sources.hops, len(sources)
    senders, receivers, _ = layout.routes
    relayed = receivers != SINK
    held = [(senders[relayed], receivers[relayed])]
    # A sensor that sends nothing must stay connected all the same.
    silent = np.bincount(senders, minlength=count) == 0
    levels = groups_of(hops)[1:]
    for outer, inner in zip(levels[1:], levels, strict=False):
        if len(idle := outer[silent[outer]]):
            held.append(
                (idle, inner[problem.links.nearest_heard(positions[inner], positions[idle])])
            )
    graph = sources.graph
    if problem.links.open_disks:
        graph = DiskGraph(positions, hops, problem.link - 2 * np.sqrt(2) * step)
    far = np.flatnonzero(hops > 1)
    spare = [*inward_links(graph, hops, _SPARE_LINKS), graph.between(far, far, _SPARE_LINKS)[0]]
    return joined(held, count), joined(spare, count)


def extra_distance(problem: Problem, layout: Candidate, step: float) -> Floats:
    """Return the metres that each direction and source adds to the drive."""
    scenario, sensors = problem.scenario, layout.sources.indices
    goals = layout.positions[sensors]
    # A small step changes only the last leg of a path.
    legs = goals - scenario.roadmap.last_bends(scenario.fleet.positions[sensors], goals)
    moves = step * directions_of(scenario.sensing)[:, None, :2]
    return (lengths(legs + moves) - lengths(legs)).ravel()


def _sectors(offsets: Floats, turn: int) -> list[Bools]:
    """Cut the sensors into equal groups by their bearing."""
    count = len(offsets)
    rank = bearings(offsets).argsort(kind="stable").argsort()
    sectors = -(-count // _SECTOR)
    # Turning by the golden section never puts a border where one has been.
    label = (rank + int(0.382 * turn * count / sectors)) % count * sectors // count
    return [label == sector for sector in range(sectors)]
