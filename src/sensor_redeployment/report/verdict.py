"""What a result comes to, in a sentence and a few figures."""

from dataclasses import dataclass

from ..mission.result import Outcome, Result
from ..model.errors import named
from .wording import counted, metric_text, number, percent


@dataclass(frozen=True)
class Card:
    """One figure at the top of the page."""

    name: str
    value: str
    before: str = ""
    note: str = ""
    alarm: str = ""  # what makes the figure worse than it looks


def headline(result: Result) -> str:
    """Say what the move did for coverage and lifetime."""
    before, after = result.before, result.after
    if not result.complete:
        return "The run was interrupted, so these figures are not final."
    if not after.metrics["delivered_coverage"]:
        return "No data reaches the sink."
    rounds = _change(f"{before.life.rounds:,}", counted(after.life.rounds, "round"))
    if before.life.rounds == after.life.rounds:
        rounds = f"stays at {counted(after.life.rounds, 'round')}"
    coverage = _change(*(percent(each.metrics["delivered_coverage"]) for each in (before, after)))
    split = f", with {counted(cut, 'sensor')} cut off" if (cut := _cut_off(after)) else ""
    return f"Lifetime {rounds}{split}. Coverage that reaches the sink {coverage}."


def caption(result: Result, outcome: Outcome) -> str:
    """Sum up one of the two layouts in a line."""
    finished = result.complete or outcome is result.before
    rounds = counted(outcome.life.rounds, "round")
    parts = [f"lasts {rounds}" if finished else f"{rounds} (not final)"]
    if cut := _cut_off(outcome):
        parts.append(f"{cut:,} cut off")
    return ", ".join([*parts, f"covers {percent(outcome.metrics['coverage'])}"])


def cards(result: Result) -> list[Card]:
    """Return coverage, lifetime and distance, then safety and healing if they were measured."""
    found = [_coverage(result), _lifetime(result), _distance(result)]
    if "collisions" in result.metrics:
        found.append(_safety(result))
    if "service_rounds" in result.metrics:
        found.append(_healing(result))
    return found


def _coverage(result: Result) -> Card:
    before, after = result.before.metrics, result.metrics
    kinds = (kind for kind in ("target", "barrier") if f"{kind}_coverage" in after)
    notes = [f"{kind} coverage {percent(after[f'{kind}_coverage'])}" for kind in kinds]
    if (in_sight := percent(after["visible_coverage"])) != percent(after["coverage"]):
        notes.append(f"{in_sight} in sight, the rest through walls")
    delivered = percent(after["delivered_coverage"])
    lost = delivered != percent(after["coverage"])
    return Card(
        "Coverage",
        percent(after["coverage"]),
        percent(before["coverage"]),
        "; ".join([f"of {number(after['field_area'])} m²", *notes]),
        f"Only {delivered} reaches the sink" if lost else "",
    )


def _lifetime(result: Result) -> Card:
    life, metrics = result.after.life, result.metrics
    notes = ["to the first death" if result.complete else "not final: see the warnings"]
    if result.complete and (ceiling := metrics["lifetime_ceiling"]):
        notes.append(f"{percent(metrics['ceiling_share'])} of the ceiling of {number(ceiling)}")
    if cut := _cut_off(result.before):
        notes.append(f"before, {cut:,} cut off")
    names = metrics["cut_off_sensors"]
    return Card(
        "Lifetime in rounds",
        f"{life.rounds:,}",
        f"{result.before.life.rounds:,}",
        "; ".join(notes),
        f"{len(names):,} cut off: {named(names)}" if names else "",
    )


def _distance(result: Result) -> Card:
    metrics = result.metrics
    moved = f"{metrics['moved']:,} of {len(result.scenario.fleet):,} moved"
    spread = f"{number(metrics['total_distance'])} m in all, {number(metrics['max_distance'])} m"
    note = f"{moved}; {spread} at most"
    return Card("Mean distance", f"{number(metrics['mean_distance'])} m", note=note)


def _safety(result: Result) -> Card:
    metrics = result.metrics
    late = metrics.get("not_arrived", [])
    note = f"least clearance {metric_text('least_clearance', metrics.get('least_clearance'))}"
    alarms = {
        "Robots made contact": metrics["collisions"],
        "Robots left the field": metrics.get("boundary_exits"),
        f"Did not arrive: {named(late)}": late,
    }
    return Card(
        "Safety",
        counted(metrics["collisions"], "collision"),
        note=note + ("; all arrived" if result.complete and not late else ""),
        alarm=". ".join(text for text, raised in alarms.items() if raised),
    )


def _healing(result: Result) -> Card:
    metrics = result.metrics
    notes = {
        "heals": "with " + counted(metrics.get("heals", 0), "heal"),
        "healing_distance": f"{number(metrics.get('healing_distance', 0))} m driven to heal",
        "service_rounds_unhealed": f"{metrics.get('service_rounds_unhealed', 0):,} without healing",
    }
    note = "; ".join(text for key, text in notes.items() if key in metrics)
    staying = result.before.metrics.get("service_rounds")
    before = "" if staying is None else f"{staying:,}"
    return Card("Service life in rounds", f"{metrics['service_rounds']:,}", before, note)


def _cut_off(outcome: Outcome) -> int:
    return int(outcome.life.cut_off.sum())


def _change(before: str, after: str) -> str:
    return f"stays at {after}" if before == after else f"goes from {before} to {after}"
