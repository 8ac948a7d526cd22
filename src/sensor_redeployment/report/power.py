"""Where the joules went and what limits the life, in the same words for terminal and page."""

from collections.abc import Mapping
from typing import Any

from .wording import percent

USES = {  # metric: label
    "movement_energy": "driving",
    "waiting_energy": "awake during the move",
    "standing_energy": "standing",
    "listening_energy": "listening",
    "traffic_energy": "sending and relaying",
    "sleeping_energy": "sleeping",
    "unexplained_energy": "not explained by the model",
    "unused_energy": "left unused",
}
DEATHS = {
    "first_death_seconds": "First death",
    "half_death_seconds": "Half are dead",
    "last_death_seconds": "Last death",
}


def energy_uses(metrics: Mapping[str, Any]) -> list[tuple[str, float, float]]:
    """Return the label, the joules and the share of each use; none if time was not counted."""
    if "standing_energy" not in metrics:
        return []
    joules = {label: metrics[key] for key, label in USES.items() if metrics.get(key)}
    return [(label, part, part / sum(joules.values())) for label, part in joules.items()]


def limit_sentence(metrics: Mapping[str, Any]) -> str:
    """Say what limits the life, and what would help; or nothing if that is not known."""
    cause = metrics.get("limited_by")
    if cause is None:
        return ""
    whose = "the fleet spends" if metrics.get("turns") else "the first to die spend"
    return (
        f"{cause.capitalize()} limits the life: it takes {percent(metrics['limit_share'])} of what "
        f"{whose}, so {_remedy(cause, metrics)}."
    )


def _remedy(cause: str, metrics: Mapping[str, Any]) -> str:
    if cause == "relaying":
        return "more relays near a sink, more sinks or fewer messages would lengthen it"
    if cause == "driving":
        return "shorter moves would lengthen it"
    remedy = "more sensors to take turns" if "turns" in metrics else "taking turns (sleep_power)"
    if metrics["listening_energy"] > metrics["standing_energy"]:
        remedy += " or a lower duty_cycle"
    return f"moving relays gains little, and {remedy} would lengthen it"
