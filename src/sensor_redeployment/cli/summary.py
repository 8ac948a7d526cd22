"""Print a result as a before/after table."""

from collections.abc import Mapping
from itertools import chain, repeat
from typing import Any

from rich import box
from rich.console import Console
from rich.table import Table

from ..formats.problems import first_few

_ROWS = {  # metric: label and number format; a row is shown if the result has it
    "coverage": ("Coverage", ".1%"),
    "visible_coverage": ("Coverage in sight", ".1%"),
    "delivered_coverage": ("Delivered to the sink", ".1%"),
    "weighted_coverage": ("Importance covered", ".1%"),
    "target_coverage": ("Targets covered", ".1%"),
    "barrier_coverage": ("Barrier covered", ".1%"),
    "lifetime_rounds": ("Lifetime (rounds)", ",.0f"),
    "cut_off": ("Sensors cut off", ",.0f"),
    "service_rounds": ("Service life (rounds)", ",.0f"),
    "lifetime_ceiling": ("Lifetime ceiling (rounds)", ",.1f"),
    "ceiling_share": ("Share of the ceiling", ".0%"),
    "unused_energy_share": ("Energy left unused", ".0%"),
    "moved": ("Sensors moved", ",.0f"),
    "mean_distance": ("Mean distance (m)", ",.2f"),
    "total_distance": ("Total distance (m)", ",.1f"),
    "collisions": ("Collisions", ",.0f"),
    "boundary_exits": ("Boundary exits", ",.0f"),
    "least_clearance": ("Least clearance (m)", ".3f"),
}
_CORONA_COLUMNS = {
    "sensors": ("Sensors", ",.0f"),
    "depletion": ("J per sensor and round", ",.4g"),
    "unused_energy_share": ("Energy left", ".0%"),
}
_NAMED = {"cut_off_sensors": "Cut off from the sink", "not_arrived": "Did not arrive"}
_SHOWN_CORONAS = 12


def plain_console() -> Console:
    """Return a console that prints users' text as it is."""
    return Console(markup=False, emoji=False, highlight=False)


def print_summary(saved: Mapping[str, Any]) -> None:
    """Print the figures, the coronas and the warnings of what result.json holds."""
    console, scenario, metrics = plain_console(), saved["scenario"], saved["metrics"]
    print(f"{scenario['name']}: {scenario['algorithm']['name']}, seed {scenario['seed']}")
    if not saved["complete"]:
        print("The run was interrupted: these are the results so far.")
    console.print(_figures(saved))
    console.print(_coronas(saved["before"]["coronas"], saved["coronas"]))
    for key, label in _NAMED.items():
        names = metrics.get(key)
        if isinstance(names, list) and (names or key == "not_arrived"):
            print(f"{label}: {', '.join(first_few(names)) or 'none'}")
    for warning in saved["warnings"]:
        print(f"Warning: {warning}")


def _figures(saved: Mapping[str, Any]) -> Table:
    before, after = saved["before"]["metrics"], saved["metrics"]
    table = _table("", "Before", "After")
    repeats = {  # rows that would only say the coverage again
        "weighted_coverage": "importance" not in saved["scenario"]["field"],
        "visible_coverage": after.get("visible_coverage") == after["coverage"],
    }
    for key, (label, style) in _ROWS.items():
        if key in after and not repeats.get(key):
            table.add_row(label, _number(before.get(key), style), _number(after[key], style))
    return table


def _coronas(before: list[dict[str, Any]], after: list[dict[str, Any]]) -> Table:
    table = _table("Corona (m)", *(label for label, _ in _CORONA_COLUMNS.values()))
    for old, new in zip(chain(before, repeat({})), after[:_SHOWN_CORONAS], strict=False):
        cells = (f"{_corona_cell(old, key)} -> {_corona_cell(new, key)}" for key in _CORONA_COLUMNS)
        table.add_row(f"{new['inner_radius']:.4g} to {new['outer_radius']:.4g}", *cells)
    if len(after) > _SHOWN_CORONAS:
        table.add_row(f"{len(after) - _SHOWN_CORONAS} more")
    return table


def _corona_cell(corona: Mapping[str, Any], key: str) -> str:
    """Show a dash for the energy of a corona that has no sensors."""
    known = key == "sensors" or corona.get("sensors")
    return _number(corona.get(key) if known else None, _CORONA_COLUMNS[key][1])


def _table(first: str, *others: str) -> Table:
    table = Table(first, box=box.SIMPLE_HEAD)
    for heading in others:
        table.add_column(heading, justify="right")
    return table


def _number(value: float | None, style: str) -> str:
    return "-" if value is None else format(value, style)
