"""What a launch checks before it starts, and its brake. This needs rclpy, but not `launch`."""

import pytest

pytest.importorskip("rclpy", reason="rclpy is not installed")

import rclpy
from geometry_msgs.msg import TwistStamped
from rosgraph_msgs.msg import Clock

from sensor_redeployment import InputError
from sensor_redeployment.ros import preflight
from sensor_redeployment.ros.brake import brake
from sensor_redeployment.ros.launches import FLEET, GAZEBO, ROBOT, SIM
from sensor_redeployment.ros.namesakes import nodes_in_graph
from sensor_redeployment.ros.topics import outbox


def problems_of(lineup):
    try:
        preflight.check_lineup(lineup)
    except InputError as error:
        return [problem for problem in error.problems if "sourced workspace" not in problem]
    return []


def test_all_that_is_missing_is_named_at_once(line_up, monkeypatch, tmp_path):
    for name in ("AMENT_PREFIX_PATH", "PATH"):
        monkeypatch.setenv(name, str(tmp_path))
    said = "\n".join(problems_of(line_up(GAZEBO, rviz="true", record="true")))
    for missing in ("`gz sim`", "ros_gz_bridge", "package rviz2", "program ros2"):
        assert said.count(missing) == 1
    said = "\n".join(problems_of(line_up(ROBOT, id="robot_0", amcl="true")))
    assert "nav2_amcl is not installed: sudo apt install ros-" in said


@pytest.mark.parametrize(
    ("launch", "arguments", "file", "said"),
    [
        (SIM, {"rounds_per_second": "fast"}, None, "/sink: rounds_per_second: 'fast' is not"),
        (FLEET, {"fleet_timeout": "-1"}, None, "fleet_timeout: -1 must be at least 0"),
        (FLEET, {"out": "/dev/null/results"}, None, "cannot write there"),
        (ROBOT, {"id": "robot_0", "start_pose": "here"}, None, "is not 'x y yaw'"),
        (SIM, {}, {"sink": {"silense": 3}}, "did you mean 'silence'"),
        (SIM, {}, {"sink": {"figures": "jpeg2000"}}, "jpeg2000"),
        (SIM, {}, {"coverage_planner": {"settings": "{nonsense: 1}"}}, "nonsense"),
    ],
)
def test_a_parameter_that_a_node_would_refuse_is_named(line_up, launch, arguments, file, said):
    file = file and {node: {"ros__parameters": values} for node, values in file.items()}
    (problem,) = problems_of(line_up(launch, file, **arguments))
    assert said in problem


def test_a_wildcard_may_hold_parameters_that_only_some_nodes_have(line_up):
    assert problems_of(line_up(SIM, {"/**": {"ros__parameters": {"silence": 3}}})) == []


def test_the_remains_of_another_run_are_named(line_up, probe, monkeypatch):
    monkeypatch.setattr(preflight, "_LISTENING", 0.0)
    other = rclpy.create_node("robot", namespace="lab/robot_1", context=probe.context)
    probe.until(lambda: nodes_in_graph(probe.node)["/lab/robot_1/robot"])
    for launch, named in ((SIM, {}), (ROBOT, {"id": "robot_1"})):
        with pytest.raises(InputError, match="already running: /lab/robot_1/robot"):
            preflight.check_alone(line_up(launch, namespace="lab", **named), probe.node)
    preflight.check_alone(line_up(FLEET, namespace="lab"), probe.node)
    preflight.check_alone(line_up(SIM), probe.node)

    outbox(other, Clock, "/clock")
    probe.until(lambda: probe.node.count_publishers("/clock"))
    with pytest.raises(InputError, match="/lab/robot_1/robot publishes /clock already"):
        preflight.check_alone(line_up(SIM), probe.node)


def test_the_brake_sends_zeros_of_the_drivers_type(line_up, probe):
    robot = line_up(ROBOT, id="robot_0", profile="turtlebot3", namespace="lab").processes[0]
    probe.watch(TwistStamped, "/lab/robot_0/cmd_vel")
    assert brake(probe.node, robot)
    for command in probe.until(lambda: probe.heard["/lab/robot_0/cmd_vel"]):
        assert (command.twist.linear.x, command.twist.angular.z) == (0, 0)
