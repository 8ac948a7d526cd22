"""`redeploy size`: find how many robots a lifetime and a coverage need."""

import argparse
from bisect import bisect_left
from copy import deepcopy
from itertools import compress
from typing import Any

import numpy as np
from rich.console import Console

from ..formats import limits
from ..formats.groups import PER_SENSOR, size_of
from ..formats.scenario import load_scenario
from ..mission.sizing import Attempt, lower_bound, search
from ..model import InputError, RunError, Scenario
from .options import add_scenario_options, scenario_from

_PATIENCE = 8  # the search gives up at this many times the lower bound of the whole fleet


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's options."""
    add_scenario_options(parser)
    parser.add_argument(
        "--lifetime", type=int, required=True, metavar="R", help="rounds before the first death"
    )
    parser.add_argument(
        "--coverage", type=float, required=True, metavar="C", help="share delivered, up to 1"
    )


def run(arguments: argparse.Namespace) -> int:
    """Print the lower bound, each fleet that is tried, and the smallest that is enough."""
    rounds, coverage = _targets(arguments)
    group = _SizedGroup(scenario_from(arguments))
    least = lower_bound(group.with_count(1), group.first, rounds, coverage)
    room = limits.SENSORS - group.others
    if least > room:
        raise InputError(
            f"--lifetime and --coverage: they need at least {least:,} robots; "
            f"the limit is {limits.SENSORS:,} sensors"
        )
    print(group.description())
    print(
        f"Lower bound: {least:,}. No layout of fewer delivers {coverage:.1%} for {rounds:,} rounds."
    )
    limit = min(room, _PATIENCE * (least + group.others))
    most, found = group.most_that_fit(limit), []
    full = "; no more random starts fit into the field" if most < limit else ""
    if most < least:
        raise RunError(f"the field has room for the random starts of only {most:,} robots")
    with Console(stderr=True).status("planning with max_lifetime"):
        for attempt in search(group.with_count, least, most, rounds, coverage):
            print(_row(attempt), flush=True)
            found += [attempt.count] * attempt.enough
    if not found:
        raise RunError(f"no plan was found for up to {most:,} robots{full}")
    print(f"Smallest fleet with a plan: {min(found):,}.")
    if group.as_written and min(found):
        print(
            "For its plan, give `redeploy plan` the same scenario and options, and: "
            f"--algorithm max_lifetime --set algorithm.min_coverage={coverage} "
            f"--set sensors.{group.number}.count={min(found)}"
        )
    return 0


def _targets(arguments: argparse.Namespace) -> tuple[int, float]:
    problems = []
    if not 1 <= arguments.lifetime <= 10**15:
        problems.append(f"--lifetime: {arguments.lifetime} must be from 1 to 10^15 rounds")
    if not 0 < arguments.coverage <= 1:
        problems.append(
            f"--coverage: {arguments.coverage:g} must be above 0 and at most 1; 95% is 0.95"
        )
    if arguments.algorithm not in (None, "max_lifetime"):
        problems.append("--algorithm: fleets are always sized with max_lifetime")
    if problems:
        raise InputError(*problems)
    return arguments.lifetime, arguments.coverage


def _row(attempt: Attempt) -> str:
    reached = f"{attempt.coverage:6.1%} for {attempt.rounds:,} rounds"
    return f"{attempt.count:8,} robots: {reached}: {'enough' if attempt.enough else 'too few'}"


class _SizedGroup:
    """The first mobile group with a count, or else the first mobile group, at any size."""

    def __init__(self, scenario: Scenario) -> None:
        self._document = deepcopy(dict(scenario.document))
        groups = self._document["sensors"]
        mobile = [number for number, group in enumerate(groups) if np.any(group["mobile"])]
        if not mobile:
            raise InputError("sensors: no group is mobile, so there is none to size")
        self.number = min(mobile, key=lambda number: "positions" in groups[number])
        if "positions" in groups[self.number] and not np.all(groups[self.number]["mobile"]):
            groups.append(_members(groups[self.number], mobile=False))
            groups[self.number] = _members(groups[self.number], mobile=True)
        self.first = sum(map(size_of, groups[: self.number]))  # its first robot's index
        self.others = len(scenario.fleet) - size_of(groups[self.number])
        self._robot = _one_kind(groups[self.number])
        self.as_written = {**self._robot, "count": size_of(groups[self.number])} == groups[
            self.number
        ]
        if self._robot["energy"] <= 0:
            raise InputError(f"sensors.{self.number}.energy: robots without energy cannot serve")

    def with_count(self, count: int) -> Scenario:
        """Return the scenario with that many robots in the group."""
        document = deepcopy(self._document)
        document["sensors"][self.number : self.number + 1] = [{**self._robot, "count": count}] * (
            count > 0
        )
        return load_scenario(document)

    def most_that_fit(self, limit: int) -> int:
        """Return the largest count, up to `limit`, for whose bodies starts can be drawn."""
        if "robot" not in self._document or not self._overfills(limit):
            return limit
        return bisect_left(range(1, limit), True, key=self._overfills)

    def _overfills(self, count: int) -> bool:
        try:
            self.with_count(count)
        except InputError:
            return True
        return False

    def description(self) -> str:
        """Say what is counted."""
        text = f"Counting the robots of sensors.{self.number}"
        if self.others:
            text += f", beside the {self.others:,} sensors of the other groups"
        if not self.as_written:
            text += "; its lists are replaced by random starts and median values"
        return f"{text}."


def _members(group: dict[str, Any], mobile: bool) -> dict[str, Any]:
    """Return the robots, or else the static posts, of a group that lists both."""
    chosen = np.equal(group["mobile"], mobile)
    return {
        key: list(compress(group[key], chosen)) if isinstance(group[key], list) else group[key]
        for key in ("positions", *PER_SENSOR)
        if key in group
    }


def _one_kind(group: dict[str, Any]) -> dict[str, Any]:
    """Return a group without what ties it to one size."""
    robot = {key: value for key, value in group.items() if key not in ("positions", "ids")}
    for key in group.keys() & set(PER_SENSOR) - {"mobile"}:
        known = [value for value in np.ravel(robot.pop(key)) if value is not None]
        if known:
            robot[key] = float(np.median(known))
    return {**robot, "mobile": True}
