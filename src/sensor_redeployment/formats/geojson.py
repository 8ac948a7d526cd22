"""Read a field from GeoJSON (RFC 7946), and write goals back as GeoJSON."""

import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from ..model import Floats, GeoOrigin, InputError, Scenario
from ..model.errors import suggestion
from . import limits
from .problems import Findings, first_few, quoted, under
from .projection import to_degrees, to_metres
from .site import Site, simplified, valid_polygon
from .text import read_text

_SURELY_DEGREES = 0.5  # a wider site, 55 km or more, may as well be a few metres across
_SURELY_METRES = 5.0
_DEGREE_SYSTEMS = re.compile(r"CRS:?8[34]$|\D(4326|4258|4269|4979)$", re.IGNORECASE)
_WEB_MERCATOR = re.compile(r"\D(3857|3785|3395|900913|102100)$")
_NOT_AREAS = ("Point", "MultiPoint", "LineString", "MultiLineString")
_LEAST_FILL = 1e-3  # of the bounding box


def read_geojson(path: str | Path, feature: str | None = None, units: str | None = None) -> Site:
    """Return the union of a file's polygons, or of one feature's, in metres."""
    text, findings = read_text(path), Findings()
    with under(str(path)):
        root = _parse(text)
        polygons = _polygons(*_chosen(root, feature), findings)
        origin = None
        if (units or _units(root, polygons, findings)) == "degrees":
            origin = _origin(polygons)
        area = shapely.union_all(polygons)
        if shapely.get_num_geometries(area) > 1 and area.area < _LEAST_FILL * area.envelope.area:
            raise InputError(
                "its polygons lie too far apart to be one site; choose one with field.feature "
                f"(ids and names: {', '.join(_all_names(root)) or 'none'})"
            )
    if origin:
        area = shapely.make_valid(shapely.transform(area, lambda ring: to_metres(ring, origin)))
        area = shapely.union_all([part for part in shapely.get_parts(area) if part.area > 0])
    if (count := shapely.get_num_geometries(area)) > 1:
        findings.warnings.append(
            f"the field has {count} separate parts, and no robot drives between them; "
            "field.feature picks one feature"
        )
    shape = simplified(area, 1e-3 * np.sqrt(area.area))
    return Site(shape, exact=area, geo_origin=origin, warnings=tuple(findings.warnings))


def _parse(text: str) -> Any:
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno}: not valid JSON: {error.msg}") from None
    except (RecursionError, ValueError):
        raise InputError(
            "not valid JSON: it is nested too deep, or has an endless number"
        ) from None


def _chosen(root: Any, feature: str | None) -> tuple[Any, str]:
    """Return the object to read, and its place in the file."""
    if feature is None:
        return root, ""
    found = [(item, place) for item, place in _features(root) if feature in _names(item)]
    if not found:
        hint = suggestion(feature, _all_names(root))
        raise InputError(f"no feature has the id or name {quoted(feature)}; {hint}")
    if len(found) > 1:
        raise InputError(f"{len(found)} features have the id or name {quoted(feature)}")
    return found[0]


def _features(root: Any) -> list[tuple[Any, str]]:
    if isinstance(root, dict) and isinstance(root.get("features"), list):
        return [(item, f"features.{index}.") for index, item in enumerate(root["features"])]
    return [(root, "")]


def _all_names(root: Any) -> list[str]:
    return first_few(sorted({name for item, _ in _features(root) for name in _names(item)}))


def _names(feature: Any) -> set[str]:
    if not isinstance(feature, dict):
        return set()
    properties = feature.get("properties")
    pairs = [*feature.items(), *(properties.items() if isinstance(properties, dict) else ())]
    return {str(value) for key, value in pairs if key.lower() in ("id", "name")}


def _polygons(root: Any, place: str, findings: Findings) -> list[shapely.Polygon]:
    polygons, skipped = [], 0
    for where, rings in _ring_lists(root, place, 0):
        if rings is None:
            skipped += 1
            continue
        with findings.collecting(), under(where):
            polygons.append(_polygon(rings))
    if findings.problems:
        raise InputError(*first_few(findings.problems))
    if not polygons:
        raise InputError("it holds no Polygon or MultiPolygon")
    if skipped:
        findings.warnings.append(f"left out {skipped} of its objects, which are not polygons")
    return polygons


def _ring_lists(item: Any, place: str, depth: int) -> Iterator[tuple[str, Any]]:
    """Yield the place and the rings of each polygon, and None for each point or line."""
    kind = item.get("type") if isinstance(item, dict) else None
    if depth > limits.YAML_DEPTH:
        raise InputError(f"nested past the limit of {limits.YAML_DEPTH}")
    if item is None or kind in _NOT_AREAS:
        yield place, None
    elif kind == "Feature":
        yield from _ring_lists(item.get("geometry"), f"{place}geometry.", depth + 1)
    elif kind == "Polygon":
        yield f"{place}coordinates", _members(item, "coordinates", place)
    elif kind == "MultiPolygon":
        for index, rings in enumerate(_members(item, "coordinates", place)):
            yield f"{place}coordinates.{index}", rings
    elif kind in ("FeatureCollection", "GeometryCollection"):
        key = "features" if kind == "FeatureCollection" else "geometries"
        for index, member in enumerate(_members(item, key, place)):
            yield from _ring_lists(member, f"{place}{key}.{index}.", depth + 1)
    else:
        raise InputError(f"{place}type: {quoted(kind)} is not a GeoJSON type")


def _members(item: dict[str, Any], key: str, place: str) -> list[Any]:
    if not isinstance(item.get(key), list):
        raise InputError(f"{place}{key}: it must be a list")
    return item[key]


def _polygon(rings: Any) -> shapely.Polygon:
    """Build a polygon from its rings. A third coordinate, the height, is dropped."""
    try:
        shell, *holes = (
            np.array([(x, y) for x, y, *_ in map(_position, ring)], dtype=float).reshape(-1, 2)
            for ring in rings
        )
    except (TypeError, ValueError, OverflowError):
        raise InputError("a polygon is a list of rings, each a list of [x, y] numbers") from None
    if not all((np.abs(ring) <= limits.COORDINATE).all() for ring in (shell, *holes)):
        raise InputError(f"every coordinate must be a number within ±{limits.COORDINATE:g}")
    return valid_polygon(shell, tuple(holes))


def _position(value: Any) -> list[Any]:
    if not isinstance(value, list):
        raise TypeError
    return value


def _units(root: dict[str, Any], polygons: list[shapely.Polygon], findings: Findings) -> str:
    """Go by the `crs` member of older files, or else by the widest polygon's extent."""
    if root.get("crs"):
        named = re.search(r'"(?:name|code)": "?([^"},]+)', json.dumps(root["crs"]))
        system = f" {named[1]}" if named else " unnamed"
        if _DEGREE_SYSTEMS.search(system):
            return "degrees"
        remedy = "" if _WEB_MERCATOR.search(system) else ", or set `field.units: metres`"
        raise InputError(f"crs:{system} is not longitude and latitude; save it as WGS 84{remedy}")
    bounds = shapely.bounds(polygons)
    span = (bounds[:, 2:] - bounds[:, :2]).max()
    if span > _SURELY_METRES:
        findings.warnings.append(
            f"coordinates {span:,.0f} apart cannot be a site's degrees, and are read as metres; "
            "`field.units: metres` confirms it"
        )
        return "metres"
    if span > _SURELY_DEGREES:
        raise InputError(f"it is {span:g} across; set field.units to degrees or metres")
    return "degrees"


def _origin(polygons: list[shapely.Polygon]) -> GeoOrigin:
    """Return the middle of the bounding box."""
    low, high = shapely.total_bounds(polygons).reshape(2, 2)
    if (np.abs([low, high]) > (180, 90)).any():
        raise InputError("degrees come as [longitude, latitude], within ±180 and ±90")
    if (high - low).max() > _SURELY_METRES:
        raise InputError(
            f"it spans more than the limit of {_SURELY_METRES:g} degrees; see field.feature"
        )
    return GeoOrigin(*((low + high) / 2).tolist())


def goals_geojson(scenario: Scenario, goals: Floats, origin: GeoOrigin) -> dict[str, Any]:
    """Return a point feature for each sensor's goal, in degrees."""
    fleet = scenario.fleet
    ends, starts = to_degrees(goals, origin), to_degrees(fleet.positions, origin)
    features = [
        {
            "type": "Feature",
            "id": name,
            "geometry": {"type": "Point", "coordinates": ends[index]},
            "properties": {
                "id": name,
                "mobile": fleet.mobile[index],
                "sensing_range": fleet.sensing_range[index],
                "start_longitude": starts[index, 0],
                "start_latitude": starts[index, 1],
            },
        }
        for index, name in enumerate(fleet.labels)
    ]
    return {"type": "FeatureCollection", "features": features}
