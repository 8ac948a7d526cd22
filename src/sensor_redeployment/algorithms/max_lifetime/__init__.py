"""Choose positions and routes together, for the most rounds before the first death.

A greedy cover places the sensors that the coverage needs, a linear program pours the rest over
the edges of the hops as relays, and a sequence of linear programs then moves them all at once.
"""

from dataclasses import dataclass, replace

import numpy as np

from ...model import Floats, Plan, Scenario
from ...model.body import goal_gap
from ...network.simulation import simulate
from ..link_margin import planned_links
from ..settings import setting
from .candidate import Candidate, better
from .problem import Problem
from .solve import solve

_WORTH_MOVING = 0.02  # gain in lifetime below which a fleet that does its job stays put
_WORTH_COVERING = 0.002  # share of the field; likewise, where `min_coverage` is out of reach


@dataclass(frozen=True)
class Settings:
    """What to deliver, how much to keep in hand, and how long to look."""

    min_coverage: float = setting(
        0.95, "share of the field, and of its importance, that must reach the sink", least=0, most=1
    )
    link_margin: float | None = setting(
        None,
        "metres of radio range left unused; by default 0.15, or a tenth of a shorter range",
        least=0,
    )
    effort: float = setting(1.0, "multiplies the number of layouts tried", above=0, most=100)


def plan(scenario: Scenario, settings: Settings, rng: np.random.Generator) -> Plan:
    """Return the longest-lived layout found that is connected and delivers `min_coverage`."""
    fleet = scenario.fleet
    alive = fleet.energy > 0
    goals = fleet.positions.copy()
    links = planned_links(scenario, settings.link_margin)
    if not alive.any():
        return Plan(goals)
    problem = Problem(
        scenario=replace(scenario, fleet=fleet.select(alive)),
        coverage=max(settings.min_coverage, 1 / len(scenario.field.grid.points)),
        link=links.longest,
        gap=_gap(scenario),
    )
    found = solve(problem, settings.effort, rng) if fleet.mobile[alive].any() else []
    chosen = _choose(problem, found)
    goals[alive] = chosen.positions
    headings = scenario.headings_with(alive, chosen.headings)
    if not chosen.shortfall:
        return Plan(goals, headings=headings)
    share = np.floor(1e4 * (problem.coverage + chosen.surplus.min())) / 1e4  # never reads as met
    measure = ("area", "importance")[chosen.surplus.argmin()]
    warning = (
        f"min_coverage {settings.min_coverage:.1%} was not reached: the best layout found "
        f"delivers {share:.2%} of the field's {measure}; add sensors or lower min_coverage"
    )
    return Plan(goals, headings=headings, warnings=(warning,))


def _gap(scenario: Scenario) -> float:
    """Return the metres between goals. Robots that cannot swap goals need more room to get in."""
    body, fleet = scenario.robot, scenario.fleet
    if body is None:
        return 0.0
    if fleet.mobile.any() and fleet.interchangeable(fleet.mobile, fleet.energy):
        return 1.001 * goal_gap(body)
    return goal_gap(body) + body.goal_tolerance


def _choose(problem: Problem, found: list[Candidate]) -> Candidate:
    """Return the best of the layouts on the real radio and routing, unless staying is as good."""
    fleet = problem.scenario.fleet
    staying = _in_service(problem, fleet.positions, fleet.yaw)
    best = replace(staying, rounds=staying.rounds * (1 + _WORTH_MOVING))
    for planned in found:
        layout = _in_service(problem, planned.positions, planned.headings)
        gain = staying.shortfall - layout.shortfall
        hardly_more = layout.shortfall > 0 and gain < _WORTH_COVERING
        if gain >= 0 and (not hardly_more or layout.beats(staying, by=_WORTH_MOVING, price=0.0)):
            best = better(best, layout)
    return best


def _in_service(problem: Problem, positions: Floats, headings: Floats) -> Candidate:
    """Assess a layout with the full radio range, under the scenario's own routing."""
    scenario = problem.scenario
    layout = problem.at_full_range().assess(positions, headings)
    if scenario.traffic.routing == "optimal":
        return layout
    return replace(
        layout, rounds=simulate(scenario.facing(headings), positions, layout.energy).rounds
    )
