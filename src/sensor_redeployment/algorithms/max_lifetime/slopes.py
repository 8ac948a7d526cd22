"""How coverage and every sensor's messages change when one sensor takes a step."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import coo_matrix, csr_matrix

from ...model import Floats, Grid, Ints
from ...model.arrays import ragged_range
from ...model.footprints import RIM, Disks
from .layout import Problem

DIRECTIONS = np.array([[1.0, 0.0], [0.0, 1.0], [-1.0, 0.0], [0.0, -1.0]])


@dataclass(frozen=True, eq=False)
class Slopes:
    """Changes from one whole step. Column `d * N + i` is sensor i going in direction d."""

    coverage: Floats  # (M, 4 N) by each of the problem's measures
    messages: csr_matrix  # (N, 4 N) per round


def slopes_at(problem: Problem, positions: Floats, ranges: Floats, step: float) -> Slopes:
    """Count the pixels that change hands when each sensor alone moves `step` metres."""
    scenario, count = problem.scenario, len(positions)
    grid, measures = scenario.field.grid, problem.measures.reshape(len(problem.measures), -1)
    sensor, pixel, x, y = _nearby_pixels(grid, positions, ranges + step)
    squared, limit = x**2 + y**2, (ranges[sensor] * RIM) ** 2
    sees = squared <= limit
    rival, rival_squared = _rivals(sensor, pixel, np.where(sees, squared, np.inf), grid.inside.size)
    alone = rival < 0
    nearest = scenario.traffic.reporting == "nearest"
    if nearest:
        limit = np.minimum(limit, rival_squared)
    reports = squared <= limit
    covered, rows, columns, changes = [], [], [], []
    for index, (east, north) in enumerate(DIRECTIONS * step):
        after = (x - east) ** 2 + (y - north) ** 2 <= limit
        changed = np.flatnonzero(after != reports)
        mover, sign, shared = sensor[changed], np.where(after[changed], 1.0, -1.0), ~alone[changed]
        gains = sign * ~shared * measures[:, pixel[changed]]
        covered.append([np.bincount(mover, gain, count) for gain in gains])
        rows += [mover, rival[changed][shared & nearest]]
        columns += [index * count + mover, index * count + mover[shared & nearest]]
        changes += [sign, -sign[shared & nearest]]
    entries = np.concatenate(changes), (np.concatenate(rows), np.concatenate(columns))
    messages = coo_matrix(entries, shape=(count, 4 * count)).tocsr()
    # Opposite steps must not add up to a gain, or a linear program would take both at once.
    opposite = np.roll(np.arange(4 * count), 2 * count)
    coverage = np.concatenate(covered, axis=1, dtype=float)
    coverage -= np.maximum(coverage + coverage[:, opposite], 0.0) / 2
    return Slopes(coverage, (messages - messages[:, opposite]) / 2)


def _nearby_pixels(
    grid: Grid, positions: Floats, radii: Floats
) -> tuple[Ints, Ints, Floats, Floats]:
    """Pair sensors with the pixels around them: sensor, pixel, and the offset in x and y."""
    spans = zip(*Disks(positions, radii).pixel_spans(grid), strict=True)
    sensor, row, first, stop = map(np.concatenate, spans)
    span, column = ragged_range(first, np.maximum(stop - first, 0))
    inside = grid.inside[row[span], column]
    sensor, row, column = sensor[span[inside]], row[span[inside]], column[inside]
    x, y = grid.xs[column] - positions[sensor, 0], grid.ys[row] - positions[sensor, 1]
    return sensor, row * len(grid.xs) + column, x, y


def _rivals(sensor: Ints, pixel: Ints, squared: Floats, pixels: int) -> tuple[Ints, Floats]:
    """Return for each pair the nearest other sensor that sees the pixel, or -1, and its m²."""
    first, first_squared = _nearest(sensor, pixel, squared, pixels)
    owns = first == sensor
    second, second_squared = _nearest(sensor, pixel, np.where(owns, np.inf, squared), pixels)
    return np.where(owns, second, first), np.where(owns, second_squared, first_squared)


def _nearest(sensor: Ints, pixel: Ints, squared: Floats, pixels: int) -> tuple[Ints, Floats]:
    least, owner = np.full(pixels, np.inf), np.full(pixels, -1)
    np.minimum.at(least, pixel, squared)
    best = least[pixel]
    wins = (squared == best) & np.isfinite(best)
    owner[pixel[wins]] = sensor[wins]
    return owner[pixel], best
