"""What planner and sink tell each other. Each state is whole, so only the last one matters."""

import json
from dataclasses import asdict, dataclass, field, fields
from typing import Any, Literal, TypeVar

import numpy as np

from ..model import Plan

PlannerPhase = Literal["waiting", "planning", "moving", "settled", "failed"]
SinkPhase = Literal["waiting", "traffic", "healing", "finished"]


@dataclass(frozen=True)
class PlannerState:
    """How far the redeployment has come."""

    phase: PlannerPhase = "waiting"
    stopped: bool = False  # robots stand until the operator resumes
    error: str = ""  # why planning failed
    bad_input: bool = False  # whether the scenario was to blame
    layout: str = ""  # changes whenever the fleet has settled anew
    algorithm: dict[str, Any] = field(default_factory=dict)  # `name` and settings
    plan: dict[str, Any] = field(default_factory=dict)  # empty until there is one
    present: int = 0
    arrived: int = 0
    not_arrived: tuple[str, ...] = ()
    missing: tuple[str, ...] = ()  # never heard from
    lost: tuple[str, ...] = ()  # gone silent, or empty
    dead: tuple[str, ...] = ()  # as the sink has said
    healed: str = ""  # the sink's last request that has been answered
    warnings: tuple[str, ...] = ()
    reasons: dict[str, str] = field(default_factory=dict)  # why robots stood when it last settled
    arrival_tolerance: float | None = None  # m within which the arrived were known to be then
    contact_unknown: tuple[str, ...] = ()  # whose poses do not rule contact out

    def absences(self) -> list[str]:
        """Name the robots that are not where they should be."""
        late = self.not_arrived if self.phase == "settled" else ()
        groups = {
            "never appeared": self.missing,
            "lost": self.lost,
            "did not arrive": [name for name in late if name not in self.missing + self.lost],
        }
        return [f"{label}: {', '.join(names)}" for label, names in groups.items() if names]


@dataclass(frozen=True)
class SinkState:
    """How far the traffic has come."""

    phase: SinkPhase = "waiting"
    heard: int = 0  # sensors whose pose and ledger have come
    rounds: int = 0
    lowest_charge: float = 1.0  # share of its battery that the weakest living sensor has
    dead: tuple[str, ...] = ()  # worn out or failed in the simulated traffic
    cut_off: tuple[str, ...] = ()
    request: str = ""  # changes whenever the sink asks for healing
    asleep: tuple[str, ...] = ()  # off duty, and free to be silent


State = TypeVar("State", PlannerState, SinkState)


def state_to_json(state: PlannerState | SinkState) -> str:
    """Write a state as one line."""
    return json.dumps(vars(state), default=lambda value: np.asarray(value).tolist())


def state_from_json(kind: type[State], text: str) -> State:
    """Read a state, passing over keys that this release does not know."""
    values = json.loads(text)
    known = {entry.name: values[entry.name] for entry in fields(kind) if entry.name in values}
    known |= {key: tuple(value) for key, value in known.items() if isinstance(value, list)}
    return kind(**known)


def plan_to_values(plan: Plan) -> dict[str, Any]:
    """Turn what the results need of a plan into plain values."""
    kept = {key: value for key, value in asdict(plan).items() if not key.endswith("_budget")}
    return dict(json.loads(json.dumps(kept, default=lambda value: np.asarray(value).tolist())))


def plan_from_values(values: dict[str, Any]) -> Plan:
    """Undo `plan_to_values`."""
    return Plan(**{**values, "warnings": tuple(values["warnings"])})
