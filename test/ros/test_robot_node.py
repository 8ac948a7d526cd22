"""One real robot node, with the test as its driver, its clock and its base station."""

import pytest

pytest.importorskip("rclpy", reason="rclpy is not installed")

import math
from importlib.util import find_spec

import numpy as np
import yaml
from action_msgs.srv import CancelGoal
from geometry_msgs.msg import (
    PointStamped,
    PoseStamped,
    PoseWithCovarianceStamped,
    TransformStamped,
    Twist,
    TwistStamped,
)
from nav_msgs.msg import Odometry
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import BatteryState, LaserScan
from std_msgs.msg import Float64MultiArray, Header, String
from std_srvs.srv import Empty

from sensor_redeployment.cli.main import main
from sensor_redeployment.formats.profile import load_profile
from sensor_redeployment.mission.robot import HALT, Order
from sensor_redeployment.mission.status import status_from_json
from sensor_redeployment.motion.permit import Permit
from sensor_redeployment.motion.rays import Scan
from sensor_redeployment.ros import conversions as convert
from sensor_redeployment.ros.processes import Process
from sensor_redeployment.ros.topics import LATCHED, NEWEST, RELIABLE, outbox

GO = Order(Permit((9.0, 0.7)), math.inf)


class Bench:
    """Moves the robot's clock on by 0.1 s at a time, and waits until it has dealt with that."""

    def __init__(self, graph, probe, file):
        self.graph, self.probe, self.file, self.now = graph, probe, file, 100.0
        self.reading, self.order = (5.0, 5.0, 0.0), GO  # odometry that does not begin at zero
        self.exact = True  # or the robot would notice that its commands move nothing
        self.clock = outbox(probe.node, Clock, "/clock")
        self.permit = outbox(probe.node, PointStamped, "robot_0/permit")
        self.odom = outbox(probe.node, Odometry, "robot_0/odom", NEWEST)  # as a Create 3 offers it
        probe.watch(Header, "lockstep")
        probe.watch(PoseStamped, "robot_0/pose")
        probe.watch(BatteryState, "robot_0/energy")

    def start(self, takes=Twist, **parameters):
        self.probe.watch(takes, "robot_0/cmd_vel", RELIABLE)
        timed = {"scenario": str(self.file), "use_sim_time": True, "lockstep": True}
        self.graph.start(Process("robot_node", {**timed, **parameters}, "robot_0"))
        self.probe.until(lambda: self.probe.heard["lockstep"])
        return self

    def step(self):
        self.now += 0.1
        if self.reading:
            message = Odometry(header=convert.header_to_ros(self.now, "odom"))
            message.pose.pose = convert.pose_to_ros(self.reading)
            message.pose.covariance[0] = convert.EXACT * self.exact
            self.odom.publish(message)
        if self.order:
            self.permit.publish(convert.order_to_ros(self.now, self.order))
        clock = Clock(clock=convert.time_to_ros(self.now))
        self.clock.publish(clock)
        self.probe.until(lambda: self.acknowledged(clock))

    def acknowledged(self, clock):
        self.clock.publish(clock)
        return self.probe.heard["lockstep"][-1].stamp == clock.clock

    def until(self, condition):
        return self.probe.until(condition, meanwhile=self.step)

    def seconds_to_stop(self):
        began = self.now
        self.until(lambda: self.speed == 0)
        return convert.time_from_ros(self.last("cmd_vel").header.stamp) - began

    def last(self, topic):
        heard = self.probe.heard[f"robot_0/{topic}"]
        return heard[-1] if heard else None

    @property
    def speed(self):
        return convert.command_from_ros(self.last("cmd_vel") or Twist())[0]

    @property
    def pose(self):
        return self.last("pose") and convert.pose_from_ros(self.last("pose").pose)

    @property
    def summary(self):
        return self.probe.summaries()["robot_0"]


@pytest.fixture
def bench(graph, probe, tmp_path, trio):
    (tmp_path / "trio.yaml").write_text(yaml.safe_dump(trio))
    return Bench(graph, probe, tmp_path / "trio.yaml")


def test_velocity_goes_to_zero_within_half_a_second(bench):
    bench.start(TwistStamped, stamped_cmd_vel=True, pose_source="map_odom")
    drain = outbox(bench.probe.node, Float64MultiArray, "robot_0/radio_drain")
    healthy = (1.0, 0.05, 0.0)
    faults = {
        "pose is stale": (None, GO),
        "pose is not a number": ((math.nan, 0.0, 0.0), GO),
        "outside the field": ((1.0, -0.05, 0.0), GO),
        "standing": (healthy, None),  # the planner is lost
        "": (healthy, HALT),  # ~/stop
    }
    for words, fault in faults.items():
        bench.reading, bench.order = healthy, GO
        bench.until(lambda: bench.speed > 0.3)
        bench.reading, bench.order = fault
        assert bench.seconds_to_stop() <= 0.5, words
        bench.until(lambda words=words: words in bench.summary)

    bench.reading, bench.order = healthy, GO
    bench.until(lambda: bench.speed > 0.3 and drain.get_subscription_count())
    drain.publish(convert.drain_to_ros(10_000.0, 1))
    assert bench.seconds_to_stop() <= 0.5
    bench.until(lambda: "battery is empty" in bench.summary)


def test_shutdown_leaves_the_base_standing(bench):
    bench.start().until(lambda: bench.speed > 0.3 and bench.pose)
    assert bench.pose == pytest.approx((0.7, 1.5, 0.0))  # the start, not the odometry's (5, 5)
    bench.graph.stop()
    bench.probe.expect(lambda: bench.speed, 0)


def test_a_clock_that_stops_is_named_and_stops_the_base(bench):
    bench.start().until(lambda: bench.speed > 0.3)
    bench.probe.until(lambda: bench.speed == 0 and "no /clock" in bench.summary)
    assert bench.speed == 0


def test_amcl_is_asked_for_a_new_fix_and_may_go_quiet_and_the_battery_may_be_unknown(bench):
    fixes = outbox(bench.probe.node, PoseWithCovarianceStamped, "robot_0/amcl_pose", LATCHED)
    battery = outbox(bench.probe.node, BatteryState, "robot_0/battery_state", NEWEST)
    bench.order = None
    bench.start(pose_source="amcl", battery_scale="percent")

    def fix(stamp):
        fixes.publish(convert.fix_to_ros(stamp, (3.0, 1.0, math.pi / 2), np.eye(3) / 1000))

    fix(50.0)  # latched long before the node began
    asked = []
    name = "robot_0/request_nomotion_update"
    bench.probe.node.create_service(Empty, name, lambda ask, say: asked.append(ask) or say)
    bench.until(lambda: asked and "older than this node" in bench.summary)
    assert not bench.pose
    fix(bench.now)
    bench.until(lambda: bench.pose)
    bench.reading = (5.2, 5.0, 0.0)  # a little ahead, without a word from AMCL
    bench.until(lambda: bench.pose == pytest.approx((3.0, 1.2, math.pi / 2)))

    def measure(percentage):
        battery.publish(BatteryState(voltage=11.4, percentage=percentage))
        return bench.last("energy")

    bench.until(lambda: measure(62.0) and bench.last("energy").percentage < 1)
    bench.until(lambda: measure(math.nan) and "does not know the charge" in bench.summary)
    energy = bench.last("energy")
    assert energy.percentage == pytest.approx(0.62)
    assert energy.charge * energy.voltage * 3600 == pytest.approx(6200)


@pytest.mark.skipif(bool(find_spec("nav2_msgs")), reason="with nav2_msgs, goals go by the action")
def test_nav2_is_cancelled_when_the_robot_must_stand_and_gets_its_goal_back(bench):
    cancels = []
    name = "robot_0/navigate_to_pose/_action/cancel_goal"
    bench.probe.node.create_service(CancelGoal, name, lambda ask, say: cancels.append(ask) or say)
    goals = outbox(bench.probe.node, PoseStamped, "robot_0/goal_pose", LATCHED)
    bench.probe.watch(PoseStamped, "robot_0/goal_pose", RELIABLE)
    bench.order = None
    bench.start(driver="nav2").until(lambda: len(cancels) > 2)  # Nav2 may have an earlier goal
    bench.order = Order(Permit(), math.inf)
    bench.until(lambda: bench.summary == "driving" and goals.get_subscription_count() == 2)
    goals.publish(convert.stamped_pose_to_ros(bench.now, (9.0, 1.0, 0.0)))
    bench.until(lambda: len(bench.probe.heard["robot_0/goal_pose"]) == 2)
    cancels.clear()
    for _ in range(5):
        bench.step()
    assert not cancels

    bench.order = None
    bench.until(lambda: cancels)
    assert not cancels[0].goal_info.goal_id.uuid.any()
    bench.probe.heard["robot_0/goal_pose"].clear()
    bench.order = Order(Permit(), math.inf)
    assert bench.until(lambda: bench.last("goal_pose")).pose.position.x == 9.0
    assert not any(message.linear.x for message in bench.probe.heard["robot_0/cmd_vel"])


def test_poses_that_cannot_be_are_refused_by_name(bench):
    markers = outbox(bench.probe.node, PoseStamped, "robot_0/map_pose")
    bench.start(pose_source="mocap")

    def shows(words, message):
        def said():
            message.header.stamp = convert.time_to_ros(bench.now)
            markers.publish(message)
            return words in bench.summary

        bench.until(said)

    hidden = PoseStamped()
    hidden.pose.orientation.w = 0.0
    shows("quaternion is zero", hidden)
    good = convert.stamped_pose_to_ros(0.0, (0.7, 1.5, 0.0))
    good.header.frame_id = "vicon"
    shows("set map_frame:=vicon", good)
    assert not bench.pose and not any(m.linear.x for m in bench.probe.heard["robot_0/cmd_vel"])
    good.header.frame_id = "map"
    shows("commanded motion does not show", good)
    bench.until(lambda: bench.speed == 0)


def test_a_turned_lidar_holds_the_robot_before_what_it_sees_and_is_missed_when_it_stops(bench):
    scans = outbox(bench.probe.node, LaserScan, "robot_0/scan", NEWEST)
    angles = np.radians(np.arange(360.0))
    bench.start(lidar_pose=f"0 0 {math.pi / 2}")

    def seeing(degrees):
        ranges = np.where(np.abs(np.degrees(angles) - degrees) < 5, 0.18, 0.0)  # 0: no echo
        scans.publish(convert.scan_to_ros(bench.now, Scan(angles, ranges, 3.5), "lidar", 0.1))
        return True

    bench.until(lambda: seeing(270) and "something in the way" in bench.summary and not bench.speed)
    bench.until(lambda: seeing(90) and bench.speed > 0.3)
    bench.until(lambda: "scan has stopped" in bench.summary and bench.speed == 0)


def test_a_profile_s_goal_pose_is_nav2_s_topic_and_leaves_the_planner_s_alone(tmp_path):
    (tmp_path / "mine.yaml").write_text("topics: {goal_pose: nav/goal, odom: base/odom}")
    profile = load_profile(str(tmp_path / "mine.yaml"))
    assert profile.topics == {"odom": "base/odom"}
    assert profile.parameters == {"nav2_goal_topic": "nav/goal"}


def test_nav2_s_own_pose_comes_by_tf_and_its_rejections_and_aborts_are_named(bench):
    actions = pytest.importorskip("nav2_msgs.action", reason="nav2_msgs is not installed")
    pytest.importorskip("tf2_ros", reason="tf2_ros is not installed")
    from rclpy.action import ActionServer, GoalResponse
    from tf2_msgs.msg import TFMessage

    asked = []

    def consider(request):
        asked.append(request.pose)
        return GoalResponse.ACCEPT if "rejected" in bench.summary else GoalResponse.REJECT

    def navigate(handle):
        handle.abort()
        return actions.NavigateToPose.Result()

    node = bench.probe.node
    name = "robot_0/navigate_to_pose"
    ActionServer(node, actions.NavigateToPose, name, navigate, goal_callback=consider)
    tree = outbox(node, TFMessage, "robot_0/tf")
    goals = outbox(node, PoseStamped, "robot_0/goal_pose", LATCHED)
    bench.probe.watch(String, "robot_0/status")
    bench.order = Order(Permit(), math.inf)
    bench.start(driver="nav2").until(lambda: "tf does not join 'map'" in bench.summary)

    def localised():
        links = []
        for parent, child, x in (("map", "odom", -2.0), ("odom", "base_link", 5.0)):
            link = TransformStamped(child_frame_id=child)
            link.header = convert.header_to_ros(bench.now, parent)
            link.transform.translation.x = x
            link.transform.translation.y = 0.5
            links.append(link)
        tree.publish(TFMessage(transforms=links))
        return bench.pose

    assert bench.until(localised) == pytest.approx((3.0, 1.0, 0.0))
    for words in ("Nav2 rejected the goal", "Nav2 aborted the goal"):
        bench.until(lambda: goals.get_subscription_count())
        goals.publish(convert.stamped_pose_to_ros(bench.now, (9.0, 1.0, 1.0)))
        bench.until(lambda words=words: words in bench.summary)
        bench.until(lambda: status_from_json(bench.last("status").data).failed)
    assert convert.pose_from_ros(asked[-1].pose) == pytest.approx((9.0, 1.0, 1.0))


def test_check_names_what_is_missing_or_mismatched(bench, capsys):
    name = "robot_0/navigate_to_pose/_action/cancel_goal"
    bench.probe.node.create_service(CancelGoal, name, lambda ask, say: say)
    bench.start(TwistStamped)
    bench.until(lambda: "TwistStamped" in bench.summary)
    outbox(bench.probe.node, Odometry, "robot_1/odom")
    changed = ["--set", "sensors.0.energy=500"]
    assert main(["check", str(bench.file), *changed, "--live", "--seconds", "6"]) == 1
    said = capsys.readouterr().out
    assert "the driver has TwistStamped on /robot_0/cmd_vel, but we have Twist" in said
    assert "another scenario" in said
    assert "Nav2 runs and takes goal_pose too" in said
    assert "its driver runs, but not /robot_1/robot" in said
    assert "neither /robot_2/robot nor /robot_2/odom" in said
