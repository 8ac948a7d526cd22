"""Sight and links worked out with shapely alone. It shares no code with the package."""

import numpy as np
import shapely


def footprint(space, place, reach, heading=0.0, view=2 * np.pi):
    """Cut the shadow of every edge of `space`, if there is one, out of a sector."""
    place = np.asarray(place, dtype=float)
    angles = heading + np.linspace(-view / 2, view / 2, 721)
    rim = place + reach * np.column_stack([np.cos(angles), np.sin(angles)])
    sector = shapely.Polygon(rim[:-1] if view >= 2 * np.pi - 1e-9 else [place, *rim])
    if space is None:
        return sector
    near = space.buffer(1e-7, join_style="mitre").intersection(
        shapely.Point(place).buffer(1.1 * reach)
    )
    shadows = []
    for ring in shapely.get_rings(shapely.get_parts(near)):
        corners = np.array(ring.coords) - place
        for start, end in zip(corners[:-1], corners[1:], strict=True):
            first, last = start / np.hypot(*start), end / np.hypot(*end)
            if abs(first[0] * last[1] - first[1] * last[0]) > 1e-12:
                middle = (first + last) / np.hypot(*(first + last))
                far = 4 * reach * np.array([last, middle, first])
                shadows.append(shapely.Polygon(place + np.vstack([start, end, far])))
    return sector.difference(shapely.union_all(shapely.make_valid(shadows), grid_size=1e-9))


def footprints(scenario, positions, headings=None, walls=None):
    fleet, field = scenario.fleet, scenario.field
    space = open_space(field) if (scenario.walls == "block" if walls is None else walls) else None
    facing = fleet.yaw if headings is None else headings
    poses = zip(positions, fleet.sensing_range, facing, fleet.field_of_view, strict=True)
    return np.array([footprint(space, *pose) for pose in poses])


def open_space(field):
    return field.region if field.low is None else field.region.union(field.low.buffer(1e-6))


def share_covered(field, polygons):
    return shapely.union_all(polygons).intersection(field.region).area / field.region.area


def coverage(scenario, positions, headings=None, walls=None):
    return share_covered(scenario.field, footprints(scenario, positions, headings, walls))


def walls_between(space, start, end):
    """Count the separate stretches of a line that lie outside the space."""
    outside = shapely.LineString([start, end]).difference(space)
    return int((shapely.length(shapely.get_parts(shapely.line_merge(outside))) > 1e-5).sum())


def link_table(scenario, nodes):
    """Tell for all pairs of nodes whether the link's margin in dB is at least 0."""
    radio, space = scenario.radio, open_space(scenario.field)
    linked = np.eye(len(nodes), dtype=bool)
    for one, other in zip(*np.triu_indices(len(nodes), 1), strict=True):
        distance = max(np.hypot(*(nodes[one] - nodes[other])), 1e-12)
        margin = 10 * radio.path_loss_exponent * np.log10(radio.range / distance)
        if margin >= 0 and radio.wall_loss:
            margin -= radio.wall_loss * walls_between(space, nodes[one], nodes[other])
        linked[one, other] = linked[other, one] = margin >= -1e-7
    return linked


def reaches_a_sink(scenario, positions):
    linked = link_table(scenario, np.vstack([positions, scenario.sinks]))
    reached = np.arange(len(linked)) >= len(positions)
    for _ in positions:
        reached = linked[reached].any(axis=0)
    return reached[: len(positions)]
