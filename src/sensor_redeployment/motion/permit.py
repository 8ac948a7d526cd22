"""What the base station allows a robot to do for the next moment."""

from dataclasses import dataclass

PERMIT_LIFE = 0.4  # s after its issue at which a robot no longer obeys a permit, and brakes


@dataclass(frozen=True)
class Permit:
    """Leave to drive straight at `target` and to stop there. Without a target: stay there."""

    target: tuple[float, float] | None = None  # m
    heading: float | None = None  # rad to turn to on the spot, without a target
