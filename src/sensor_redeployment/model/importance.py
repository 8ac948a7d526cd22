"""How much each place in the field matters."""

from dataclasses import dataclass

import numpy as np
import shapely

from .arrays import Floats

Point = tuple[float, float]

_TAIL = 5  # σ beyond which a bump is as good as 0


@dataclass(frozen=True)
class Spot:
    """A Gaussian bump of importance, `weight` high at its centre."""

    center: Point
    sigma: float  # m
    weight: float = 1.0


@dataclass(frozen=True, eq=False)
class Raster:
    """Importance read from a picture. Row 0 is the southernmost."""

    values: Floats  # (rows, columns)
    bounds: tuple[float, float, float, float]  # west, south, east, north, in m

    def sample(self, points: Floats) -> Floats:
        """Return the value under each point, and 0 outside the picture."""
        low, high = np.reshape(self.bounds, (2, 2))
        size = np.array(self.values.shape[::-1])
        cells = np.floor((points - low) / (high - low) * size).astype(int)
        inside = ((cells >= 0) & (cells < size)).all(axis=1)
        column, row = np.clip(cells, 0, size - 1).T
        return np.where(inside, self.values[row, column], 0.0)


@dataclass(frozen=True)
class Importance:
    """The sum of a background, spots, a picture, and unit-high bumps on targets and a barrier."""

    background: float = 1.0
    spots: tuple[Spot, ...] = ()
    targets: tuple[Point, ...] = ()
    barrier: tuple[Point, ...] = ()  # the corners of a line
    spread: float = 1.0  # m, the σ of the bumps on targets and the barrier
    image: Raster | None = None

    @property
    def even(self) -> bool:
        """Tell whether every place matters the same."""
        return not (self.spots or self.targets or self.barrier or self.image)

    def details(self) -> list[tuple[shapely.Geometry, float]]:
        """Return the areas in which the importance varies, and over how many metres it does."""
        bumps = [(shapely.Point(spot.center), spot.sigma) for spot in self.spots]
        bumps += [(shapely.Point(target), self.spread) for target in self.targets]
        if self.barrier:
            bumps.append((shapely.LineString(self.barrier), self.spread))
        found = [(core.buffer(_TAIL * sigma, quad_segs=4), sigma) for core, sigma in bumps]
        if self.image is not None:
            frame = shapely.box(*self.image.bounds)
            found.append((frame, float(np.sqrt(frame.area / self.image.values.size))))
        return found

    def density(self, points: Floats) -> Floats:
        """Return the importance at each of the (P, 2) points."""
        total = np.full(len(points), float(self.background))
        for spot in (*self.spots, *(Spot(target, self.spread) for target in self.targets)):
            squared = ((points - spot.center) ** 2).sum(axis=1)
            total += spot.weight * np.exp(-squared / (2 * spot.sigma**2))
        if self.barrier:
            distance = shapely.distance(shapely.LineString(self.barrier), shapely.points(points))
            total += np.exp(-(distance**2) / (2 * self.spread**2))
        if self.image is not None:
            total += self.image.sample(points)
        return total
