"""Win the last tenths of a point for a small fleet whose driving hardly counts.

In a tight covering no sensor can gain alone, and it takes curvature to move many at once. So
L-BFGS minimises the unseen share: from the present poses, from honeycombs, and after shakes.
"""

from collections.abc import Iterator
from itertools import cycle, product

import numpy as np
import shapely
from scipy.optimize import OptimizeResult, linear_sum_assignment, minimize
from scipy.spatial.distance import cdist

from ...coverage.gradients import Exposure
from ...coverage.scanlines import Scanlines
from ...model import Floats
from ...model.arrays import lengths
from .ascent import Ascent

_SMALL_FLEET = 40
_NEARLY_ALL = 0.99  # coverage from which on other starts are tried
_ALL = 1 - 6e-5
_EVALUATIONS = 1200  # on the rough lines, at the default effort
_EVALUATIONS_A_START = 80
_ROUGHER = 5  # times as far apart as those by which coverage is reported
_PROMISING = 2e-4  # unseen share, below which the fine lines take over
_SHAKES = (0.1, 0.4, 0.1, 0.8)  # of the sensing range
_SPECK = 1e-6  # share of the field


def close_holes(ascent: Ascent, effort: float) -> None:
    """Go on from a finished ascent, if coverage comes first and there are joules to spare."""
    scenario, itinerary = ascent.search.scenario, ascent.itinerary
    generous = itinerary.budgeted and 2 * itinerary.spent <= itinerary.budget
    small = len(ascent.movers) and len(ascent.counted) <= _SMALL_FLEET
    if not (generous or itinerary.free) or not small:
        return
    if not scenario.sensing.open_disks and ascent.coverage < _NEARLY_ALL:
        return  # L-BFGS gets nowhere on the kinks that walls make
    ascent.search.set_metre_price(coverage_first=True)
    # What is left to win is small enough to hide between the ascent's own lines.
    field = scenario.field
    fine = Scanlines.of(field, scenario.sensing.radii[ascent.counted], weighted=True)
    rough = Scanlines(field, _ROUGHER * fine.rows.spacing, weighted=not field.importance.even)
    ascent.lines = fine
    best = ascent.climb(0)
    evaluations = effort * _EVALUATIONS
    for offsets in _starts(ascent):
        if ascent.coverage >= _ALL or evaluations <= 0:
            break
        poses, metres, coverage = itinerary.poses, itinerary.metres, ascent.coverage
        found = _minimise(ascent, rough, offsets)
        evaluations -= found.nfev
        if found.fun**2 < min(_PROMISING, 1 - coverage):
            found = _minimise(ascent, fine, found.x)
            evaluations -= _ROUGHER * found.nfev
        ascent.move(found.x.reshape(-1, 3))
        value = ascent.climb(0)
        if value > best:
            best = value
        else:
            itinerary.replace(poses, metres)
            ascent.coverage = coverage


def _starts(ascent: Ascent) -> Iterator[Floats]:
    """Yield the movers' offsets from their poses at the time, in the ascent's units."""
    search, units = ascent.search, ascent.units
    yield np.zeros_like(units)
    if ascent.coverage < _NEARLY_ALL or not search.scenario.sensing.open_disks:
        return
    for places in _honeycombs(search.scenario.field.region, len(units)):
        goals = ascent.itinerary.goals[ascent.movers]
        taken = linear_sum_assignment(cdist(goals, places, "sqeuclidean"))[1]
        yield np.column_stack([places[taken] - goals, np.zeros(len(goals))]) / units
    for size in cycle(_SHAKES):
        offsets = search.rng.normal(0, size, units.shape)
        if size == min(_SHAKES):  # shakes keep the count in each ring, so one sensor also jumps
            jumper, *others = search.rng.choice(len(units), 4)
            goals = ascent.itinerary.goals[ascent.movers]
            offsets[jumper, :2] += (goals[others].mean(axis=0) - goals[jumper]) / units[jumper, :2]
        yield offsets


def _honeycombs(region: shapely.Geometry, count: int) -> Iterator[Floats]:
    """Yield staggered rows of `count` places over a field that is nearly a rectangle.

    The thinnest coverings are such lattices, and shaking alone seldom crystallises into one.
    """
    with np.errstate(all="ignore"):  # GEOS divides by zero on sides along an axis
        frame = region.minimum_rotated_rectangle
    if region.area < 0.9 * frame.area:
        return
    corner, second, _, last = shapely.get_coordinates(frame)[:4]
    sides = np.array([second - corner, last - corner])
    for axes, rounded in product((sides, sides[::-1]), (np.floor, np.ceil)):
        width, height = lengths(axes)
        rows = max(1, int(rounded(np.sqrt(count * height / width * 2 / np.sqrt(3)))))
        row, along = np.divmod((np.arange(count) + 0.5) * rows / count, 1)
        along += (row % 2 - 0.5) * rows / count / 2
        yield corner + np.column_stack([along, (row + 0.5) / rows]) @ axes


def _minimise(ascent: Ascent, lines: Scanlines, first: Floats) -> OptimizeResult:
    """Find the offsets, from `first` on, that leave the least unseen."""
    sensing, movers, units = ascent.search.scenario.sensing, ascent.movers, ascent.units
    probes = units * (lines.rows.spacing / 4 / units[:, :1])

    def width_of_holes(offsets: Floats) -> tuple[float, Floats]:
        poses = ascent.itinerary.poses.copy()
        poses[movers] += offsets.reshape(-1, 3) * units
        exposure = Exposure(lines, sensing, poses, ascent.counted)
        # A hole's area falls with the square of its width, so only its root keeps a gradient.
        width = np.sqrt(1 - exposure.coverage + _SPECK)
        gradient = exposure.gradient(movers, probes) * units
        return width, -gradient.ravel() / (2 * width)

    options = {"maxfun": _EVALUATIONS_A_START, "maxls": 5, "ftol": 1e-5, "gtol": 0.0}
    return minimize(width_of_holes, first.ravel(), jac=True, method="L-BFGS-B", options=options)
