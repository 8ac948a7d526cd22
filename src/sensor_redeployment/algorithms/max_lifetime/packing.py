"""Make room for one more body in a hop that is already crowded."""

import numpy as np
from scipy.spatial import cKDTree

from ...model import Floats, Ints
from ...model.arrays import lengths
from .candidate import Candidate
from .problem import Problem

_ROUNDS = 300
_TIGHT = 1.2  # gaps to the nearest body
_SHAKING = 0.5  # share of the rounds in which crowded bodies are shaken, less and less
_SHAKE = 0.1  # of the gap
_SLACK = 1.004  # on gaps and links; it ends the pushing, which would otherwise only converge


def is_crowded(problem: Problem, layout: Candidate) -> bool:
    """Tell whether most of the sink's neighbours have no room for a body beside them."""
    first = layout.sources.positions[layout.sources.hops == 1]
    nearest = cKDTree(layout.positions).query(first, 2)[0][:, 1]
    return bool(2 * (nearest < _TIGHT * problem.gap).sum() > len(first))


def make_room(
    problem: Problem,
    positions: Floats,
    hops: Ints,
    rng: np.random.Generator,
    pair: Ints | None = None,
) -> Floats:
    """Push bodies apart, while each stays in range of a sensor that is one of `hops` nearer.

    A `pair` of sensors is drawn into range of each other. Bodies that are left too close show as
    faults of the layout.
    """
    scenario = problem.scenario
    positions = positions.copy()
    mobile = scenario.fleet.mobile
    for round_ in range(_ROUNDS):
        pushes = _pushes(problem, positions)
        if pair is not None:
            pushes[pair] += _draw(problem, positions[pair]) * mobile[pair, None]
        if not pushes.any():
            break
        crowded = pushes.any(axis=1)
        shake = _SHAKE * problem.gap * max(0.0, 1 - round_ / (_SHAKING * _ROUNDS))
        positions[crowded] += pushes[crowded] + rng.normal(0, shake, (crowded.sum(), 2))
        if problem.links.open_disks:  # among walls, a link that breaks shows as a fault
            positions += _pulls(problem, positions, hops)
        positions[mobile] = scenario.roadmap.nearest(positions[mobile])
    return positions


def _pushes(problem: Problem, positions: Floats) -> Floats:
    """Return the moves that would part each pair of bodies that is too close."""
    bodies = np.vstack([positions, problem.bystanders])
    first, second = cKDTree(bodies).query_pairs(problem.gap, output_type="ndarray").T
    apart = bodies[first] - bodies[second]
    apart[~apart.any(axis=1)] = 1e-6  # two on one spot need a direction to part in
    push = 0.8 * apart * (_SLACK * problem.gap / lengths(apart)[:, None] - 1)
    moves = np.zeros_like(bodies)
    np.add.at(moves, first, push)
    np.add.at(moves, second, -push)
    return moves[: len(positions)] * problem.scenario.fleet.mobile[:, None]


def _draw(problem: Problem, ends: Floats) -> Floats:
    """Return the moves that bring two sensors towards each other, if they are out of range."""
    apart = ends[::-1] - ends
    distance = float(lengths(apart)[0])
    step = min(distance - problem.link / _SLACK**2, problem.gap) / 2
    return apart * (step / distance if distance > problem.link / _SLACK else 0.0)


def _pulls(problem: Problem, positions: Floats, hops: Ints) -> Floats:
    """Return the moves that bring each sensor back in range of the next hop inward."""
    moves = np.zeros_like(positions)
    inner = problem.scenario.sinks
    for level in range(1, hops.max() + 1):
        if not (outer := hops == level).any():
            break
        distance, nearest = cKDTree(inner).query(positions[outer])
        excess = (1 - problem.link / _SLACK / np.maximum(distance, 1e-12)).clip(min=0.0)
        excess *= problem.scenario.fleet.mobile[outer]
        moves[outer] = (inner[nearest] - positions[outer]) * excess[:, None]
        inner = positions[outer] + moves[outer]
    return moves
