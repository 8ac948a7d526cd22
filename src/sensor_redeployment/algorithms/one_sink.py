"""The refusal of the papers' methods that are built around a single sink."""

from ..model import Scenario, UnsupportedScenario


def require_one_sink(scenario: Scenario, reason: str) -> None:
    """Refuse several sinks. The `reason` goes on from the algorithm's name."""
    if len(scenario.sinks) > 1:
        raise UnsupportedScenario(
            f"sinks: {scenario.algorithm} {reason}, and there are {len(scenario.sinks)}; "
            "max_lifetime and max_coverage plan for several"
        )
