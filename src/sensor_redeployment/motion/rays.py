"""What a lidar's rays meet: walls and round bodies."""

from typing import NamedTuple

import numpy as np
import shapely

from ..model import Floats, Ints
from ..model.arrays import cross, lengths
from ..model.segments import edges_of


class Scan(NamedTuple):
    """One turn of a lidar, in its own frame."""

    angles: Floats  # (R,) rad
    ranges: Floats  # (R,) m; infinite where nothing came back
    reach: float  # m, the farthest that it sees


class Surfaces:
    """The edges of an area, as they are seen from inside it."""

    def __init__(self, area: shapely.Geometry) -> None:
        edges = edges_of(area)
        self._starts = edges[:, 0]
        self._spans = edges[:, 1] - edges[:, 0]
        self._low = edges.min(axis=1)
        self._high = edges.max(axis=1)
        # An edge lies on the line normal · p = offset, and its normal points into the wall.
        self.normals = self._spans[:, ::-1] * [1, -1] / lengths(self._spans)[:, None]
        self.offsets = (self.normals * self._starts).sum(axis=1)

    def cast(self, origin: Floats, directions: Floats, reach: float) -> tuple[Floats, Ints]:
        """Return how far (R, 2) rays go, infinite beyond `reach`, and the edge that each meets."""
        near = ((self._low < origin + reach) & (self._high > origin - reach)).all(axis=1)
        facing = self.offsets > self.normals @ origin
        edges = np.flatnonzero(near & facing)
        if not len(edges):
            return np.full(len(directions), np.inf), np.zeros(len(directions), dtype=np.intp)
        starts = self._starts[edges] - origin
        spans = self._spans[edges]
        # Solve t direction = start + s span by Cramer's rule, for every ray and edge at once.
        across = directions[:, ::-1] * [-1, 1]
        determinant = across @ spans.T
        along_edge = -(across @ starts.T)
        hit = (along_edge >= 0) & (along_edge <= determinant) & (determinant > 0)
        metres = np.full(hit.shape, np.inf)
        np.divide(cross(starts, spans), determinant, out=metres, where=hit)
        first = metres.argmin(axis=1)
        nearest = metres[np.arange(len(first)), first]
        return np.where(nearest <= reach, nearest, np.inf), edges[first]


def cast_at_disks(origin: Floats, directions: Floats, centres: Floats, radius: float) -> Floats:
    """Return how far (R, 2) rays go before they meet a disk, and infinity if they meet none."""
    offsets = centres - origin
    along = directions @ offsets.T
    half_chord_squared = along**2 - ((offsets**2).sum(axis=1) - radius**2)
    hit = (half_chord_squared > 0) & (along > 0)
    metres = np.where(hit, along - np.sqrt(np.abs(half_chord_squared)), np.inf)
    return metres.min(axis=1, initial=np.inf)
