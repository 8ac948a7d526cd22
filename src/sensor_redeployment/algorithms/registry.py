"""The table of algorithms, and the one way to run them.

An algorithm is a module with a docstring, a frozen dataclass `Settings`, and a function
`plan(scenario, settings, rng) -> Plan`. One that cannot serve every scenario also has
`check(scenario, settings)`, which raises the reason without planning.
"""

from collections.abc import Mapping
from dataclasses import fields, replace
from importlib import import_module
from types import ModuleType
from typing import Any

import numpy as np

from ..model import Floats, Plan, RunError, Scenario
from ..model.errors import InputError, suggestion
from .goals import feasible_goals
from .settings import parse_settings

ALGORITHMS = {
    "max_lifetime": ".max_lifetime",
    "max_coverage": ".max_coverage",
    "corona_rings": ".corona_rings",
    "eml": ".eml",
    "cml": ".cml",
    "two_phase": ".two_phase",
    "flip_flow": ".flip_flow",
    "stay": ".baselines.stay",
    "uniform_coronas": ".baselines.uniform_coronas",
    "geometric_coronas": ".baselines.geometric_coronas",
    "vec": ".baselines.vec",
    "vor": ".baselines.vor",
    "minimax": ".baselines.minimax",
    "vfa": ".baselines.vfa",
    "lloyd": ".baselines.lloyd",
    "lloyd_alpha": ".baselines.lloyd_alpha",
    "deed": ".baselines.deed",
    "ga": ".baselines.ga",
    "pso": ".baselines.pso",
    "ga_hungarian": ".baselines.ga_hungarian",
    "greedy_swap": ".baselines.greedy_swap",
}

_PLANNING_STREAM = 1  # keeps an algorithm's random numbers apart from those that placed the fleet


def load_algorithm(name: str) -> ModuleType:
    """Import an algorithm by its name."""
    if name not in ALGORITHMS:
        raise InputError(f"algorithm.name: no algorithm '{name}'; {suggestion(name, ALGORITHMS)}")
    return import_module(ALGORITHMS[name], __package__)


def settings_of(name: str, values: Mapping[str, Any]) -> Any:
    """Check values against an algorithm's `Settings`, and fill in its defaults."""
    return parse_settings(load_algorithm(name).Settings, values, name, "algorithm.")


def shared_settings(name: str, values: Mapping[str, Any]) -> dict[str, Any]:
    """Keep those of another algorithm's settings that this one has too."""
    known = {entry.name for entry in fields(load_algorithm(name).Settings)}
    return {key: value for key, value in values.items() if key in known}


def check_algorithm(scenario: Scenario) -> None:
    """Say why the scenario's algorithm cannot serve it, as far as that shows without planning."""
    if check := getattr(load_algorithm(scenario.algorithm), "check", None):
        check(scenario, settings_of(scenario.algorithm, scenario.settings))


def run_algorithm(scenario: Scenario) -> Plan:
    """Run the scenario's algorithm, and hold its goals to what the fleet can really do."""
    check_algorithm(scenario)
    settings = settings_of(scenario.algorithm, scenario.settings)
    rng = np.random.default_rng([scenario.seed, _PLANNING_STREAM])
    plan: Plan = load_algorithm(scenario.algorithm).plan(scenario, settings, rng)
    if plan.goals.shape != scenario.fleet.positions.shape or not np.isfinite(plan.goals).all():
        raise RunError(f"{scenario.algorithm} did not return a finite goal for every sensor")
    budget = np.inf if plan.sensor_budget is None else plan.sensor_budget
    goals = feasible_goals(scenario, plan.goals, budget)
    return replace(plan, goals=goals, headings=_headings(scenario, plan))


def _headings(scenario: Scenario, plan: Plan) -> Floats | None:
    """Return a heading for everyone, if any matters. A sensor that is given none keeps its own."""
    fleet = scenario.fleet
    directional = scenario.sensing.directional
    if not directional.any():
        return None
    if plan.headings is None:
        return fleet.yaw
    if plan.headings.shape != fleet.yaw.shape or not np.isfinite(plan.headings).all():
        raise RunError(f"{scenario.algorithm} did not return a finite heading for every sensor")
    wrapped = (plan.headings + np.pi) % (2 * np.pi) - np.pi
    return np.where(directional & (fleet.reach() > 0), wrapped, fleet.yaw)
