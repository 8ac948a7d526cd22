"""How many sensors see each pixel, and what moving one of them would change."""

import math

import numpy as np

from ...coverage.spans import disk_counts, in_pixels, row_sums
from ...model import Bools, Field, Floats, Grid, Ints
from ...model.footprints import RIM, Disks

Stamp = tuple[tuple[slice, slice], Bools]  # a disk: its window in the image, and its pixels there

_LEAST_SPAN = 7  # pixels per sensing range
_MOST_PIXELS = 1_000_000  # that splitting may make


class Tally:
    """Counts on the field's pixels, merged into blocks as long as `detail` of them span a range.

    Coarse pixels are split, or the search would cover their centres and leave gaps between.
    """

    def __init__(self, field: Field, ranges: Floats, detail: int) -> None:
        span, image = np.median(ranges) / field.resolution, field.grid.image(field.weights)
        parts = max(1, int(min(np.ceil(_LEAST_SPAN / span), np.sqrt(_MOST_PIXELS / image.size))))
        self.weights, step = _resampled(image, parts, max(1, int(span / detail)))
        step *= field.resolution
        west, south = field.region.bounds[:2]
        ys, xs = ((np.arange(size, dtype=float) + 0.5) * step for size in self.weights.shape)
        self.grid = Grid(west + xs, south + ys, step, self.weights > 0)
        self.ranges = ranges

    def reset(self, positions: Floats, counted: Bools) -> None:
        """Count the disks of the sensors marked in `counted`."""
        self.counts = disk_counts(self.grid, positions[counted], self.ranges[counted]).copy()
        self._stamps: dict[int, Stamp] = {}

    def covered(self) -> float:
        """Return the share of all importance that is seen."""
        return float(self.weights[self.counts > 0].sum())

    def has_holes(self) -> bool:
        """Tell whether anything that matters is unseen."""
        return bool(self.weights[self.counts == 0].any())

    def holes(self, count: int, rng: np.random.Generator) -> Floats:
        """Draw up to `count` different unseen pixels, by their importance."""
        unseen = np.flatnonzero((self.counts == 0) & (self.weights > 0))
        if not len(unseen):
            return np.empty((0, 2))
        running = np.cumsum(self.weights.take(unseen))
        drawn = unseen[np.searchsorted(running, rng.uniform(0, running[-1], count))]
        rows, columns = np.divmod(np.unique(drawn), len(self.grid.xs))
        return np.column_stack([self.grid.xs[columns], self.grid.ys[rows]])

    def worth(self, sensors: Ints, positions: Floats, places: Floats) -> Floats:
        """Return the importance that each sensor alone would see, if it went to its place."""
        unseen, once = (row_sums(self.weights * (self.counts == seen)).ravel() for seen in (0, 1))
        x, y = in_pixels(self.grid, positions[sensors]).T
        squared = (self.ranges[sensors] * RIM / self.grid.resolution) ** 2
        totals, width = np.zeros(len(sensors)), len(self.grid.xs) + 1
        for trial, row, first, stop in Disks(places, self.ranges[sensors]).pixel_spans(self.grid):
            chord = squared[trial] - (row - y[trial]) ** 2  # of the disk where it stands now
            half, middle, offset = np.sqrt(np.maximum(chord, 0.0)), x[trial], row * width
            own_first = np.ceil(middle - half).astype(np.intp).clip(first, stop)
            own_stop = np.ceil(middle + half).astype(np.intp).clip(first, stop)
            kept = once[offset + own_stop] - once[offset + own_first]
            gained = unseen[offset + stop] - unseen[offset + first]
            totals += np.bincount(trial, gained + kept, len(totals))
        return totals

    def try_move(self, sensor: int, position: Floats, place: Floats, least_gain: float) -> bool:
        """Move a sensor's disk from its position to a place, if that gains over `least_gain`."""
        old = self._stamps.get(sensor) or self._stamp(sensor, position)
        new = self._stamp(sensor, place)
        self.counts[old[0]] -= old[1]
        better = self._unseen(new) - self._unseen(old) > least_gain
        window, disk = self._stamps[sensor] = new if better else old
        self.counts[window] += disk
        return better

    def _unseen(self, stamp: Stamp) -> float:
        window, disk = stamp
        return float(self.weights[window][disk > self.counts[window]].sum())

    def _stamp(self, sensor: int, place: Floats) -> Stamp:
        grid, radius, (x, y) = self.grid, float(self.ranges[sensor]) * RIM, place.tolist()
        rows = _around(y - grid.ys.item(0), radius, grid.resolution)
        columns = _around(x - grid.xs.item(0), radius, grid.resolution)
        disk = (grid.xs[columns] - x) ** 2 <= (radius**2 - (grid.ys[rows] - y) ** 2)[:, None]
        return (rows, columns), disk


def _around(middle: float, radius: float, step: float) -> slice:
    """Return the indices, from 0 on, of the multiples of `step` within `radius` of `middle`."""
    first, last = math.ceil((middle - radius) / step), math.floor((middle + radius) / step)
    return slice(max(0, first), max(0, last + 1))


def _resampled(image: Floats, parts: int, block: int) -> tuple[Floats, float]:
    """Split pixels into `parts` a side, or sum `block` a side. Return the new pixel's size too."""
    image = np.kron(image, np.full((parts, parts), 1 / parts**2))
    rows, columns = (np.arange(0, size, block) for size in image.shape)
    return np.add.reduceat(np.add.reduceat(image, rows, axis=0), columns, axis=1), block / parts
