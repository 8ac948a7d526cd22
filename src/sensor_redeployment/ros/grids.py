"""The field, and what the fleet sees of it, as occupancy grids."""

from array import array

import numpy as np
import shapely
from nav_msgs.msg import OccupancyGrid
from numpy.typing import NDArray

from ..model import Field
from ..model.footprints import Footprints
from ..model.grid import Grid
from .conversions import header_to_ros

FREE = 0
OCCUPIED = 100
UNKNOWN = -1
# RViz's `costmap` colours run from blue at 1 to red at 98, and leave 0 clear.
SEEN = 1
GAP = 98

_CELLS = 250_000
_COVERAGE_HEIGHT = 0.1  # cells above the field, so that RViz draws the two in order


class FieldGrids:
    """Both grids of one field. Their cells suit a screen, whatever the scenario's resolution."""

    def __init__(self, field: Field) -> None:
        self._field = field
        size = float(np.sqrt(field.outline.envelope.area / _CELLS))
        self._grid = Grid.over(field.outline, float(f"{size:.1g}"))
        self._centres = self._grid.xs[None, :], self._grid.ys[:, None]
        shapely.prepare(field.region)
        self._free = shapely.intersects_xy(field.region, *self._centres)

    def field(self, now: float) -> OccupancyGrid:
        """Return the free space, what stops wheels in it, and the unknown outside."""
        cells = np.select([self._free, self._grid.inside], [FREE, OCCUPIED], UNKNOWN)
        # A wall thinner than a cell may pass between the centres.
        edges = shapely.segmentize(self._field.region.boundary, self._grid.resolution / 2)
        places = (shapely.get_coordinates(edges) - self._corner) / self._grid.resolution
        columns, rows = places.astype(int).clip(0, np.array(cells.shape[::-1]) - 1).T
        cells[rows, columns] = OCCUPIED
        return self._message(now, cells, 0.0)

    def coverage(self, now: float, footprints: Footprints) -> OccupancyGrid:
        """Return which of the free cells' centres lie in a footprint, and which in none."""
        rows, columns = self._free.shape
        changes = np.zeros((rows, columns + 1), dtype=np.int32)
        for _, row, first, stop in footprints.pixel_spans(self._grid):
            np.add.at(changes, (row, first), 1)
            np.add.at(changes, (row, stop), -1)
        seen = changes.cumsum(axis=1)[:, :-1] > 0
        cells = np.where(seen, SEEN, GAP) * self._free
        return self._message(now, cells, _COVERAGE_HEIGHT * self._grid.resolution)

    @property
    def _corner(self) -> tuple[float, float]:
        return self._field.outline.bounds[:2]

    def _message(self, now: float, cells: NDArray[np.integer], height: float) -> OccupancyGrid:
        message = OccupancyGrid(header=header_to_ros(now))
        info = message.info
        info.resolution = self._grid.resolution
        info.height, info.width = cells.shape
        info.origin.position.x, info.origin.position.y = self._corner
        info.origin.position.z = height
        message.data = array("b", cells.astype(np.int8).tobytes())
        return message
