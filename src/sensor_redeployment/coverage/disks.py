"""The papers' own measures: open disks, counted on the field's pixels."""

import numpy as np

from ..model import Bools, Field, Floats
from ..model.arrays import lengths
from .owners import pixel_owners
from .spans import disk_counts


def covered_pixels(field: Field, positions: Floats, ranges: Floats) -> Bools:
    """Tell which of `field.grid.points` lie in at least one disk."""
    return disk_counts(field.grid, positions, ranges)[field.grid.inside] > 0


def area_coverage(field: Field, positions: Floats, ranges: Floats) -> float:
    """Return the share of the field's pixels that lie in a disk."""
    return float(covered_pixels(field, positions, ranges).mean())


def weighted_coverage(field: Field, positions: Floats, ranges: Floats) -> float:
    """Return the share of the field's importance that lies on those pixels."""
    return min(1.0, float(field.weights[covered_pixels(field, positions, ranges)].sum()))


def sensing_costs(ranges: Floats) -> Floats:
    """Return Guo's η: 1 for the longest range, and rising as the range's square falls."""
    return (ranges.max() / ranges) ** 2


def distortion(field: Field, positions: Floats, ranges: Floats) -> float:
    """Return the importance-weighted mean of η times the squared distance to the best sensor, m².

    It is 0 for an empty fleet, which has no cells.
    """
    if not len(positions):
        return 0.0
    ranges = np.broadcast_to(ranges, len(positions))
    owners = pixel_owners(field.grid, positions, ranges)
    squared = lengths(field.grid.points - positions[owners]) ** 2
    return float(field.weights @ (sensing_costs(ranges)[owners] * squared))
