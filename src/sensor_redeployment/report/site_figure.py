"""Draw how a scenario's files were read, on axes from which people can pick coordinates."""

import io
from typing import TYPE_CHECKING

import numpy as np
import shapely
from shapely.geometry.polygon import orient

from ..model import Field, Fleet, Scenario
from .palette import COLOURS, SERIES

if TYPE_CHECKING:  # `check` without a figure need not wait for matplotlib
    from matplotlib.axes import Axes

FIGURE_MARK = "redeploy check"  # in the file's metadata
_SIDE = 9.0  # inches of the longer axis
_MOST_NAMES = 60
_MOST_VECTORS = 5000
_FREE = "#eef5fb"
_LOW = SERIES[5]


def site_picture(scenario: Scenario, extension: str, with_fleet: bool = True) -> bytes:
    """Return a `png` or `svg` of the field, and with `with_fleet` of its sinks and starts."""
    from matplotlib.figure import Figure

    from .plotting import house_style

    field = scenario.field
    extent = np.ptp(np.reshape(field.outline.bounds, (2, 2)), axis=0)
    with house_style():
        figure = Figure(tuple(np.maximum(_SIDE * extent / extent.max(), 3.0) + 1.0))
        axes = figure.subplots()
        _draw_field(axes, field)
        if with_fleet:
            _draw_fleet(axes, scenario.fleet)
            _draw_sinks(axes, scenario)
        _draw_axes(axes, scenario)
        buffer = io.BytesIO()
        metadata = {"Title": FIGURE_MARK} | ({"Date": None} if extension == "svg" else {})
        figure.savefig(buffer, format=extension, dpi=150, metadata=metadata, bbox_inches="tight")
    return buffer.getvalue()


def _draw_field(axes: "Axes", field: Field) -> None:
    _fill(axes, shapely.MultiPolygon(field.obstacles), COLOURS["obstacle"], "obstacle")
    _fill(axes, field.region, _FREE, f"field, {field.area:,.1f} m²", COLOURS["ink"])
    if field.low is not None:
        _fill(axes, field.low, _LOW, "stops wheels only", SERIES[0])
    importance = field.importance
    spots = [spot.center for spot in importance.spots]
    for points, style, name in (
        (importance.targets, "+", "target"),
        (importance.barrier, "-", "barrier"),
        (spots, "x", "spot of importance"),
    ):
        if len(points):
            axes.plot(*np.transpose(points), style, color=COLOURS["importance"], label=name)


def _fill(axes: "Axes", area: shapely.Geometry, colour: str, name: str, edge: str = "none") -> None:
    from matplotlib.patches import PathPatch
    from matplotlib.path import Path

    parts = [orient(part) for part in shapely.get_parts(area) if part.area > 0]
    if parts:
        rings = (Path(np.array(ring.coords), closed=True) for ring in shapely.get_rings(parts))
        patch = PathPatch(Path.make_compound_path(*rings), facecolor=colour, edgecolor=edge)
        patch.set(linewidth=0.5, label=name, zorder=0)
        axes.add_artist(patch)  # add_patch would walk every edge to find the limits


def _draw_fleet(axes: "Axes", fleet: Fleet) -> None:
    few = len(fleet) <= _MOST_NAMES
    for kind, marker, name in ((fleet.mobile, "o", "start"), (~fleet.mobile, "s", "static sensor")):
        if kind.any():
            x, y = fleet.positions[kind].T
            dots = axes.scatter(x, y, s=28 if few else 4, c=SERIES[1], marker=marker)
            dots.set(label=name, zorder=3, rasterized=len(fleet) > _MOST_VECTORS)
    if not few:
        return
    headings = np.cos(fleet.yaw), np.sin(fleet.yaw)
    arrows = axes.quiver(*fleet.positions.T, *headings, units="inches", scale=6, width=0.015)
    arrows.set(color=SERIES[1], zorder=3)
    for name, place in zip(fleet.labels, fleet.positions.tolist(), strict=True):
        axes.annotate(name, place, (0, 6), textcoords="offset points", ha="center", fontsize=8)


def _draw_sinks(axes: "Axes", scenario: Scenario) -> None:
    for x, y in scenario.sinks.tolist():
        name = f"sink ({x:.2f}, {y:.2f})"
        axes.plot(x, y, "D", color=COLOURS["ink"], markeredgecolor="w", ms=9, label=name, zorder=4)


def _draw_axes(axes: "Axes", scenario: Scenario) -> None:
    field = scenario.field
    west, south, east, north = field.outline.bounds
    margin = 0.04 * max(east - west, north - south)
    title = scenario.name
    if origin := field.geo_origin:
        title += f"\n(0, 0) is at longitude {origin.longitude:.7f}, latitude {origin.latitude:.7f}"
    axes.set(xlim=(west - margin, east + margin), ylim=(south - margin, north + margin), aspect=1)
    axes.set(xlabel="x (m)", ylabel="y (m)", title=title)
    axes.ticklabel_format(useOffset=False, style="plain")
    axes.minorticks_on()
    axes.grid(which="major", color=COLOURS["faint"], alpha=0.4, linewidth=0.5)
    axes.grid(which="minor", color=COLOURS["faint"], alpha=0.15, linewidth=0.4)
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1))
