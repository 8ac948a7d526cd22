"""The frozen values that every other package works on. Units are metres, seconds and joules."""

from .arrays import Bools, Floats, Ints
from .body import Body
from .errors import InputError, RunError, UnsupportedScenario
from .field import Disk, Field, GeoOrigin
from .fleet import Fleet
from .grid import Grid
from .imperfections import Imperfections
from .importance import Importance, Raster, Spot
from .plan import Plan
from .radio import Radio, Traffic
from .roadmap import Roadmap
from .scenario import Healing, Scenario

__all__ = [
    "Body",
    "Bools",
    "Disk",
    "Field",
    "Fleet",
    "Floats",
    "GeoOrigin",
    "Grid",
    "Healing",
    "Imperfections",
    "Importance",
    "InputError",
    "Ints",
    "Plan",
    "Radio",
    "Raster",
    "Roadmap",
    "RunError",
    "Scenario",
    "Spot",
    "Traffic",
    "UnsupportedScenario",
]
