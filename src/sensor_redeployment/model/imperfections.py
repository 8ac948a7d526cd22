"""The errors of real robots, which a simulation plays and a robot allows for."""

from dataclasses import dataclass
from typing import Literal

import shapely

from .field import Field


@dataclass(frozen=True)
class Imperfections:
    """Typical values for a TurtleBot in a lab. Errors are standard deviations.

    Angles are in degrees here, as a scenario gives them.
    """

    pose_source: Literal["odom", "amcl", "mocap"] = "odom"  # of the simulated robots
    lidar: bool = True
    lidar_range: float = 3.5  # m
    lidar_noise: float = 0.01  # m
    start_error: float = 0.01  # m by which a robot is put down beside its start
    start_yaw_error: float = 2.0  # degrees
    odometry_error: float = 0.02  # share of the distance driven
    curl: float = 1.0  # degrees of heading per metre driven
    gyro_drift: float = 0.5  # degrees of heading per minute
    amcl_error: float = 0.035  # m
    amcl_jumps: float = 0.1  # per robot and minute
    mocap_dropouts: float = 0.2  # per robot and minute
    latency: float = 0.1  # s from a command to the wheels
    dead_band: float = 0.01  # m/s under which a base ignores a command
    battery_sag: float = 0.1  # share of a full battery by which it reads low at top speed
    clock_offset: float = 0.2  # s
    obstacles: tuple[tuple[tuple[float, float], ...], ...] = ()  # polygons that no map shows

    def __post_init__(self) -> None:
        polygons = tuple(tuple((x, y) for x, y in corners) for corners in self.obstacles)
        object.__setattr__(self, "obstacles", polygons)

    @property
    def clutter(self) -> shapely.Geometry:
        """Return the obstacles that no map shows, as one shape."""
        polygons = [shapely.make_valid(shapely.Polygon(corners)) for corners in self.obstacles]
        return shapely.union_all(polygons)

    def real_field(self, field: Field) -> Field:
        """Return the ground as wheels find it."""
        if not self.obstacles:
            return field
        return Field(field.outline, field.region.difference(self.clutter), field.resolution)
