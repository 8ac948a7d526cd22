"""`max_coverage` on Zhang's and Guo's set-ups, and against the other coverage algorithms."""

from dataclasses import replace
from functools import partial

import numpy as np
import shapely

from sensor_redeployment.algorithms.registry import run_algorithm
from sensor_redeployment.coverage.disks import area_coverage
from sensor_redeployment.formats.scenario import load_scenario
from sensor_redeployment.model import Scenario

from .harness import Figure, timed

_STARTS = range(100, 130)
_RIVAL_STARTS = _STARTS[:3]
_LARGEST = {
    **{f"sensors.{group}.count": count for group, count in enumerate((126, 294))},
    **{f"sensors.{group}.sensing_range": 3.7 for group in (0, 1)},
}
_BASELINES = [(name, {}) for name in ("vec", "vor", "minimax", "vfa", "lloyd_alpha", "deed")]
_RIVALS = {
    "zhang": [*_BASELINES, ("lloyd", {}), ("two_phase", {}), ("ga_hungarian", {}), ("pso", {})],
    "guo_mwsn1": [
        *_BASELINES,
        *(("eml", {"total_budget": budget}) for budget in (1, 4, 8)),
        *(("cml", {"sensor_budget": budget}) for budget in (0.1, 0.4)),
    ],
}


def measure() -> list[Figure]:
    """Return the means of 30 starts, and the least lead over a rival that drives as far."""
    figures = []
    for work, overrides, most_metres, most_seconds, target in (
        ("Zhang's set-up", {}, 16, 1, "98% at 16 m, under 1 s"),
        ("Zhang's 420 sensors", _LARGEST, np.inf, np.inf, "98%"),
    ):
        starts = _starts("zhang", _STARTS, overrides)
        coverage, exact, total, seconds = _means(starts, "max_coverage", {})
        metres = total / starts[0].fleet.mobile.sum()
        measured = f"{exact:.2%} (on pixels {coverage:.2%}) at {metres:.1f} m, {seconds:.2f} s"
        met = bool(exact >= 0.98 and metres <= most_metres and seconds < most_seconds)
        figures.append(Figure(f"`max_coverage`, {work}", measured, target, met))
    starts = _starts("guo_mwsn1", _STARTS, {})
    coverage, exact, total, _ = _means(starts, "max_coverage", {"total_budget": 6.5})
    measured = f"{exact:.3f} (on pixels {coverage:.3f}) for {total:.2f}"
    met = bool(exact >= 0.77 and total <= 6.5)
    figures.append(Figure("`max_coverage`, Guo's MWSN1", measured, "0.77 for 6.5", met))
    return figures + [_least_lead(name) for name in _RIVALS]


def _least_lead(name: str) -> Figure:
    """Give `max_coverage` the energy that each rival's goals take, start by start."""
    leads = []
    for rival, settings in _RIVALS[name]:
        differences = []
        for start in _starts(name, _RIVAL_STARTS, {}):
            _, theirs, total, _ = _run(start, rival, settings)
            budget = {"total_budget": total * start.fleet.move_cost[0]}
            differences.append(_run(start, "max_coverage", budget)[1] - theirs)
        leads.append((float(np.mean(differences)), rival))
    (least, nearest), (most, _) = min(leads), max(leads)
    work = f"`max_coverage`'s lead over {len(leads)} rivals at equal distance, `{name}`"
    measured = f"{100 * least:+.1f} (`{nearest}`) to {100 * most:+.1f} points"
    return Figure(work, measured, "none above it", least >= 0)


def _starts(name: str, seeds: range, overrides: dict) -> list[Scenario]:
    return [load_scenario(name, seed=seed, overrides=overrides) for seed in seeds]


def _means(starts: list[Scenario], algorithm: str, settings: dict) -> np.ndarray:
    return np.mean([_run(start, algorithm, settings) for start in starts], axis=0)


def _run(start: Scenario, algorithm: str, settings: dict) -> tuple[float, float, float, float]:
    """Return coverage on pixels and by exact geometry, the total distance, and the seconds."""
    field, fleet = start.field, start.fleet
    scenario = replace(start, algorithm=algorithm, settings=settings)
    seconds, plan = timed(partial(run_algorithm, scenario))
    disks = shapely.buffer(shapely.points(plan.goals), fleet.sensing_range, quad_segs=64)
    exact = shapely.union_all(disks).intersection(field.region).area / field.area
    total = float(start.roadmap.distance(fleet.positions, plan.goals).sum())
    return area_coverage(field, plan.goals, fleet.sensing_range), exact, total, seconds
