"""What a robot tells the base station beside its pose and its energy."""

import json
import math
from dataclasses import dataclass, fields
from typing import Any, NamedTuple

SECTORS = 120  # of the compass, in a view


class View(NamedTuple):
    """A scan, boiled down for the planner's map."""

    x: float  # m, where the lidar was
    y: float
    reach: float  # m; a range this long met nothing
    centimetres: tuple[int, ...]  # to the nearest echo in each sector from east on; 0 if unseen


@dataclass(frozen=True)
class RobotStatus:
    """The defaults describe a robot that has said nothing of itself."""

    source: str = ""  # of its pose
    exact: bool = False  # whether a simulator gives it true poses
    lidar: bool = False  # whether scans come
    matched: bool = False  # whether they hold its pose to the map's walls
    uncertainty: float = 0.0  # m within which it is of its pose
    yaw_uncertainty: float = 0.0  # rad
    berth: float = 0.0  # m that it needs around its body for that uncertainty
    latency: float = 0.0  # s from a command until it shows in the pose
    blind: bool = False  # whether it has ever driven on a pose that turned out false
    fault: str = ""  # what keeps it from moving, whatever it is told
    hindrance: str = ""  # what holds it up although it has leave to drive
    failed: bool = False  # whether Nav2 has given its goal up
    permit_age: float | None = None  # s on its own clock, of the quickest permit of late
    view: View | None = None


def status_to_json(status: RobotStatus) -> str:
    """Write a status as one line, without the values that are the default."""
    usual = RobotStatus()
    values = {key: value for key, value in vars(status).items() if value != getattr(usual, key)}
    return json.dumps(values, separators=(",", ":"))


def status_from_json(text: str) -> RobotStatus | None:
    """Read a status, passing over keys that this release does not know. None if it is garbled."""
    try:
        values = json.loads(text)
        known: dict[str, Any] = {}
        for entry in fields(RobotStatus):
            if (value := values.get(entry.name)) is None:
                continue
            if entry.name == "view":
                known["view"] = _view(*value)
            elif isinstance(entry.default, str | bool):
                known[entry.name] = type(entry.default)(value)
            else:
                known[entry.name] = _finite(value)
        return RobotStatus(**known)
    except (ValueError, TypeError, AttributeError, OverflowError):
        return None


def _view(x: float, y: float, reach: float, centimetres: list[int]) -> View:
    if len(centimetres) != SECTORS:
        raise ValueError
    return View(_finite(x), _finite(y), _finite(reach), tuple(map(int, centimetres)))


def _finite(value: float) -> float:
    if not math.isfinite(value):
        raise ValueError
    return float(value)
