"""TurtleBots in a lab of two rooms, the faults that befall them, and a referee."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import shapely

from sensor_redeployment.mission.rehearsal import Rehearsal
from sensor_redeployment.model import Body, Field, Fleet, Imperfections, Plan, Scenario

BURGER = Body(radius=0.125, max_speed=0.2)
DOOR = 0.9  # m
CALM = {"amcl_jumps": 0, "mocap_dropouts": 0}  # for runs whose one fault is injected


def lab(seed: int, body: Body = BURGER, most: int = 6, **errors: Any) -> tuple[Scenario, Plan]:
    """Return four to six robots in 8 m by 6 m, most of whom have to pass the door."""
    rng = np.random.default_rng([seed, 7])
    door = rng.uniform(1.2, 4.8)
    wall = shapely.box(3.94, 0, 4.06, 6) - shapely.box(0, door - DOOR / 2, 8, door + DOOR / 2)
    bench = rng.uniform(5.5, 6.5)
    ground = Field.of(shapely.box(0, 0, 8, 6), 0.25, [wall, shapely.box(bench, 0, bench + 1, 0.7)])
    count = min(int(rng.integers(4, 7)), most)
    starts = _places(ground, rng, 0.25, count)
    fleet = Fleet.at(starts, 1.5, yaw=rng.uniform(-np.pi, np.pi, count))
    flaws = Imperfections(**errors)
    scenario = Scenario(ground, np.array([2.0, 3.0]), fleet, seed=seed, robot=body)
    return replace(scenario, imperfections=flaws), Plan(_places(ground, rng, 0.75, count))


def _places(ground: Field, rng: np.random.Generator, east: float, count: int) -> np.ndarray:
    """Draw places half a metre apart, each in the eastern room with chance `east`."""
    inner = ground.region.buffer(-0.25)
    places: list[np.ndarray] = []
    while len(places) < count:
        place = rng.uniform(0, (4, 6)) + (4 * (rng.random() < east), 0)
        if shapely.contains_xy(inner, *place) and all(math.dist(place, p) > 0.5 for p in places):
            places.append(place)
    return np.array(places)


class Trial(Rehearsal):
    """A rehearsal whose readings and link can be tampered with, and that keeps its true track."""

    def __init__(self, scenario: Scenario, plan: Plan) -> None:
        super().__init__(scenario, plan)
        self.scenario = scenario
        self.tamper: Callable[[list], None] = lambda readings: None
        self.transit = 0  # steps that every message takes, each way
        self.box: shapely.Geometry = shapely.Polygon()
        self.track = [self.poses.copy()]
        self.to_box = math.inf  # least m from a robot's centre
        self.plans = 0

    def step(self) -> None:
        """Play one period."""
        planning = self.planner.phase == "planning"
        super().step()
        self.plans += self.planner.phase == "planning" and not planning
        self.track.append(self.poses.copy())
        if not self.box.is_empty:
            self.to_box = min(self.to_box, self.box.distance(shapely.MultiPoint(self.poses[:, :2])))

    def put(self, box: shapely.Geometry) -> None:
        """Set something down that no map shows, in place of the last such thing."""
        self.box = box
        self.bases.field = replace(self.scenario.field, region=self.scenario.field.region - box)
        self.senses.see(box)

    def said(self, robot: int) -> str:
        """Return all that /diagnostics would say of a robot."""
        cause = self.planner.causes().get(self.scenario.fleet.ids[robot], "")
        return "; ".join([cause, *self.robots[robot].notices(), *self.planner.notices()])

    def _readings(self) -> list:
        readings = super()._readings()
        self.tamper(readings)
        return readings

    def _due(self, index: int, soonest: int) -> int | None:
        due = super()._due(index, soonest)
        return due if due is None else due + self.transit


@dataclass(frozen=True)
class Verdict:
    """One run, judged from the true track by geometry alone."""

    robots: int
    clearance: float  # m; negative is contact
    arrived: int  # by the planner's word
    false_arrivals: int  # of those, truly farther off than the tolerance that it gave
    unexplained: int  # robots that did not arrive, and of which no reason is given
    ended: bool
    worst: float  # m, the farthest that an arrived robot truly is from its goal
    tolerance: float  # m, as the planner gave it
    turning: float  # rad for each robot
    plans: int
    seconds: float
    named: float | None = None  # s from an injected fault until it was named


def judge(run: Trial) -> Verdict:
    """Score a run that is over."""
    track = np.array(run.track)
    count = track.shape[1]
    radius = run.scenario.robot.radius
    to_wall = shapely.distance(run.scenario.field.region.boundary, shapely.points(track[..., :2]))
    first, second = np.triu_indices(count, 1)
    apart = np.linalg.norm(track[:, first, :2] - track[:, second, :2], axis=2)
    gaps = to_wall.min() - radius, run.to_box - radius, apart.min(initial=np.inf) - 2 * radius
    state = run.planner.state()
    arrived = ~np.isin(run.scenario.fleet.ids, state.not_arrived)
    off = np.linalg.norm(track[-1, :, :2] - run.planner.guide.goals, axis=1)[arrived]
    tolerance = state.arrival_tolerance or 0.0
    return Verdict(
        robots=count,
        clearance=round(float(min(gaps)), 3),
        arrived=int(arrived.sum()),
        false_arrivals=int((off > tolerance).sum()),
        unexplained=sum(not state.reasons.get(name) for name in state.not_arrived),
        ended=state.phase in ("settled", "failed"),
        worst=round(float(off.max(initial=0.0)), 3),
        tolerance=tolerance,
        turning=round(
            float(np.abs(np.diff(np.unwrap(track[..., 2], axis=0), axis=0)).sum()) / count, 1
        ),
        plans=run.plans,
        seconds=round(run.now, 1),
    )


@dataclass(frozen=True)
class Fault:
    """Something that befalls one robot at full speed, and the words that must name it."""

    words: str  # a regular expression
    inject: Callable[[Trial, int], None]
    errors: dict[str, Any] = field(default_factory=dict)


def suffer(seed: int, fault: Fault, body: Body = BURGER, most: int = 6) -> tuple[Trial, Verdict]:
    """Run the lab with one fault."""
    run = Trial(*lab(seed, body, most, **(CALM | fault.errors)))
    run.run(np.random.default_rng(seed).uniform(2, 9))
    while not len(victims := _cruising(run)) and run.planner.phase != "settled":
        run.step()
    if not len(victims):
        return run, judge(run)
    began = run.now
    fault.inject(run, int(victims[0]))
    while not re.search(fault.words, run.said(int(victims[0]))) and run.now - began < 10:
        run.step()
    named = round(run.now - began, 1)
    return run, replace(judge(run.run(900)), named=named)


def _cruising(run: Trial) -> np.ndarray:
    """Return the robots at full speed that have some way to go."""
    left = np.linalg.norm(run.poses[:, :2] - run.planner.guide.goals, axis=1)
    return np.flatnonzero((run.velocities[:, 0] > 0.95 * run.scenario.robot.max_speed) & (left > 1))


def _amcl_jumps(run: Trial, robot: int) -> None:
    """Let the jump come with the next fix: until then nothing has happened."""
    run.senses.upset(robot)
    run.robots[robot].localiser.fix(
        run.now + run.clock_offsets[robot], *run.senses.fix(robot, True)
    )


def _yaw_steps(run: Trial, robot: int) -> None:
    run.bases.odometry[robot, 2] += 0.5


def _odometry_restarts(run: Trial, robot: int) -> None:
    run.bases.odometry[robot] = 0.0


def _markers_read_zero(run: Trial, robot: int) -> None:
    until = run.now + 4

    def tamper(readings: list) -> None:
        if run.now < until:
            readings[robot] = 0.0, 0.0, math.nan  # what a zero quaternion converts to

    run.tamper = tamper


def _markers_swap(run: Trial, robot: int) -> None:
    def tamper(readings: list) -> None:
        readings[robot], readings[robot - 1] = readings[robot - 1], readings[robot]

    run.tamper = tamper


def _box_appears(run: Trial, robot: int) -> None:
    """Put a box of 0.3 m on the first free ground ahead of the robot, or else around it."""
    x, y, yaw = run.poses[robot]
    robots = shapely.MultiPoint(run.poses[:, :2])
    for turn in (0.0, 0.5, -0.5, 1.0, -1.0, 2.0, -2.0, 3.0):
        for ahead in (0.7, 0.9, 1.2):
            centre = shapely.Point(
                x + ahead * math.cos(yaw + turn), y + ahead * math.sin(yaw + turn)
            )
            box = centre.buffer(0.15, cap_style="square")
            seen = run.scenario.field.region.contains(
                (box.buffer(0.05) | shapely.Point(x, y)).convex_hull
            )
            if seen and box.distance(robots) > 0.45:
                run.put(box)
                return


def _scan_stops(run: Trial, robot: int) -> None:
    run.robots[robot].lidar.see = lambda *scan: None


def _motors_stop(run: Trial, robot: int) -> None:
    step = run.bases.step
    powered = np.arange(len(run.robots))[:, None] != robot
    run.bases.step = lambda commands: step(commands * powered)


def _wheels_slip(run: Trial, robot: int) -> None:
    """Hold the robot fast, as a cable or a threshold under its lidar would."""
    held = run.poses[robot].copy()
    step = run.bases.step

    def slip(commands: np.ndarray) -> None:
        step(commands)
        run.poses[robot, :2] = held[:2]

    run.bases.step = slip


def _is_shoved(run: Trial, robot: int) -> None:
    """Move and turn the robot behind its wheels' back, to the freest place 0.3 m away."""
    angles = np.linspace(0, math.tau, 12, endpoint=False)
    places = run.poses[robot, :2] + 0.3 * np.column_stack([np.cos(angles), np.sin(angles)])
    others = shapely.MultiPoint(np.delete(run.poses[:, :2], robot, axis=0)).buffer(0.3)
    free = run.scenario.field.region - others
    room = shapely.distance(free.boundary, shapely.points(places)) * shapely.contains_xy(
        free, *places.T
    )
    run.poses[robot] = *places[room.argmax()], run.poses[robot, 2] + 0.3


def _link_flaps(run: Trial, robot: int) -> None:
    began = run.now

    def tamper(readings: list) -> None:
        run.connected[robot] = (run.now - began) % 20 >= 3

    run.tamper = tamper


_AMCL = {"pose_source": "amcl"}
_MOCAP = {"pose_source": "mocap", "lidar": False}
FAULTS = {
    "AMCL jumps 0.3 m": Fault("jumped", _amcl_jumps, _AMCL),
    "AMCL jumps 0.3 m, no lidar": Fault("jumped", _amcl_jumps, _AMCL | {"lidar": False}),
    "odometry's yaw steps 0.5 rad": Fault("jumped", _yaw_steps),
    "odometry's yaw steps, no lidar": Fault("jumped", _yaw_steps, {"lidar": False}),
    "odometry restarts": Fault("jumped", _odometry_restarts),
    "motion capture reads zeros": Fault("quaternion", _markers_read_zero, _MOCAP),
    "motion capture freezes": Fault("does not", lambda run, i: run.senses.upset(i, 4), _MOCAP),
    "markers are swapped": Fault("jumped", _markers_swap, _MOCAP),
    "a box is put in the way": Fault("not on the map", _box_appears),
    "the scan stops": Fault("scan has stopped", _scan_stops),
    "the motors stop": Fault("does not", _motors_stop),
    "the wheels slip": Fault("does not|scan disagrees", _wheels_slip),
    "the robot is shoved 0.3 m": Fault("the scan d|does not", _is_shoved),
    "the link is down 3 s in every 20": Fault("no fresh pose", _link_flaps),
}
