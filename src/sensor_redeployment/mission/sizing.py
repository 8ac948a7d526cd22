"""How many robots a lifetime and a coverage need: a bound from below, and a plan from above."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from math import ceil

import numpy as np

from ..model import Floats, Plan, Scenario, UnsupportedScenario
from ..network.ceiling import least_hops, round_cost
from .evaluation import outcome_of
from .healing import lifetime_scenario
from .planning import make_plan

_MEASURING_ERROR = 1.001  # the most by which a footprint's measured area exceeds its true one


@dataclass(frozen=True)
class Attempt:
    """What the plan for one fleet reached."""

    count: int  # robots in the group that is sized
    rounds: int
    coverage: float  # delivered to the sink
    enough: bool


def lower_bound(scenario: Scenario, robot: int, rounds: int, coverage: float) -> int:
    """Return how many robots like sensor number `robot` must join the rest of the fleet.

    Fewer could not see that much ground, hold the energy to report as large a share of the
    pixels, or span the hops to the farthest of those.
    """
    fleet, hops = scenario.fleet, least_hops(scenario, coverage)
    needs: list[tuple[float, Floats]] = [
        (rounds * round_cost(scenario, coverage), fleet.energy),
        (coverage * scenario.field.area, scenario.sensing.areas * _MEASURING_ERROR),
        (hops.max(initial=0), np.ones(len(fleet))),
    ]
    return max(0, *(ceil((need - has.sum()) / has[robot] + 1 - 1e-9) for need, has in needs))


def search(
    with_count: Callable[[int], Scenario], least: int, most: int, rounds: int, coverage: float
) -> Iterator[Attempt]:
    """Try fleets from `least` up in growing strides, then bisect below the first that is enough."""
    too_few, count, stride = least - 1, least, max(1, least // 10)
    while True:
        attempt = _attempt(with_count(count), count, rounds, coverage)
        yield attempt
        if attempt.enough:
            break
        if count >= most:
            return
        too_few, count, stride = count, min(most, count + stride), 2 * stride
    while count - too_few > 1:
        middle = (too_few + count) // 2
        attempt = _attempt(with_count(middle), middle, rounds, coverage)
        yield attempt
        too_few, count = (too_few, middle) if attempt.enough else (middle, count)


def _attempt(scenario: Scenario, count: int, rounds: int, coverage: float) -> Attempt:
    scenario = replace(lifetime_scenario(scenario, coverage), healing=None)
    try:
        plan = make_plan(scenario)
    except UnsupportedScenario:
        plan = Plan(scenario.fleet.positions)
    life = outcome_of(scenario, plan, plan.goals).life
    enough = life.rounds >= rounds and life.delivered_coverage >= coverage
    return Attempt(count, life.rounds, life.delivered_coverage, enough)
