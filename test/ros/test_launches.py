"""What the launch files make of their arguments. This needs no ROS."""

import os
import re
import subprocess
import sys

import pytest
import yaml

from sensor_redeployment import InputError, RunError
from sensor_redeployment.ros.distribution import distribution_warnings
from sensor_redeployment.ros.launches import FLEET, GAZEBO, ROBOT, SIM
from sensor_redeployment.ros.parameter_file import Section, parameters_for, read_parameter_file
from sensor_redeployment.ros.scenario_parameters import mapping_of


def by_node(lineup):
    return {process.node: process for process in lineup.processes}


def section(**values):
    return {"ros__parameters": values}


@pytest.mark.parametrize(
    "launch", [SIM, GAZEBO, FLEET, ROBOT], ids=["sim", "gazebo", "fleet", "robot"]
)
def test_every_launch_takes_a_namespace_a_parameter_file_and_record(line_up, launch):
    named = {"id": "robot_1"} if launch is ROBOT else {}
    lineup = line_up(launch, {"/**": section(seed=7)}, namespace="a/b/", record="true", **named)
    assert all(node.startswith("/a/b/") for node in by_node(lineup))
    assert lineup.scenario.seed == 7
    recorded = re.compile(by_node(lineup)["/a/b/recorder"].arguments[-1])
    assert recorded.match("/a/b/robot_1/pose") and recorded.match("/diagnostics")
    assert bool(recorded.match("/a/b/robot_1/scan")) == (launch is not FLEET)
    for other in ("/robot_1/pose", "/a/b/robot_10/pose", "/a/b/robot_1/camera/image"):
        assert not recorded.match(other)


def test_an_argument_goes_before_the_file_and_the_file_before_a_default(line_up):
    file = {
        "simulator": section(speed=9),
        "sink": section(rounds_per_second=5, exit_when_done=True, silence=4),
        "coverage_planner": section(settings={"iterations": 3}, fleet_timeout=8),
        "snik": section(silence=1),
    }
    lineup = line_up(SIM, file, speed="2")
    nodes = by_node(lineup)
    assert nodes["/simulator"].parameters["speed"] == 2
    assert float(nodes["/sink"].parameters["rounds_per_second"]) == 5
    assert (nodes["/sink"].parameters["silence"], nodes["/sink"].role) == (4, "last")
    planner = nodes["/coverage_planner"].parameters
    assert mapping_of(planner["settings"], "") == {"iterations": 3}
    assert planner["fleet_timeout"] == 8 and "silence" not in planner
    assert lineup.warnings == ["params_file: this launch starts no /snik"]


def test_nodes_cannot_be_given_different_scenarios(line_up):
    with pytest.raises(InputError, match="seed: the nodes must agree"):
        line_up(SIM, {"sink": section(seed=1), "robots": section(seed=2)})
    lineup = line_up(SIM, {"sink": section(seed=1)})
    assert {process.parameters["seed"] for process in lineup.processes} == {1}


@pytest.mark.parametrize(
    ("pattern", "meant"),
    [
        ("/**", True),
        ("/robot", True),
        ("/lab/ada/robot", True),
        ("/**/ada/*", True),
        ("/*/robot", True),
        ("/bo/robot", False),
        ("/bot", False),
        ("/ada", False),
    ],
)
def test_which_sections_mean_a_node(pattern, meant):
    assert Section(pattern, {}).matches("/lab/ada/robot") == meant


def test_the_closest_section_wins_and_names_nest(tmp_path):
    file = {
        "ada": {"amcl": section(a=1, initial_pose={"x": 2.0})},
        "amcl": section(a=2, b=2),
        "/**": section(a=3, b=3, c=3),
    }
    (tmp_path / "p.yaml").write_text(yaml.safe_dump(file, sort_keys=False))
    found = parameters_for(read_parameter_file(tmp_path / "p.yaml"), "/ada/amcl")
    assert found == {"a": 1, "b": 2, "c": 3, "initial_pose.x": 2.0}


@pytest.mark.parametrize(
    "text",
    [
        "",
        "[1]",
        "sink: {silence: 3}",
        "ros__parameters: {a: 1}",
        "sink: {ros__parameters: [1]}",
        "sink: {ros__parameters: {a: [1, x]}}",
        "sink: {ros__parameters: {a: }}",
    ],
)
def test_a_file_that_ros_would_not_read_is_refused_by_name(tmp_path, text):
    (tmp_path / "p.yaml").write_text(text)
    with pytest.raises(InputError, match="p.yaml"):
        read_parameter_file(tmp_path / "p.yaml")


@pytest.mark.parametrize(
    ("launch", "arguments", "said"),
    [
        (ROBOT, {"id": "robot_99"}, "id:=robot_99: the scenario has no such sensor"),
        (ROBOT, {"id": "robot_0", "map": "lab.yaml"}, "only beside amcl:=true"),
        (ROBOT, {"id": "robot_0", "amcl": "true", "map": "none.yaml"}, "none.yaml"),
        (ROBOT, {"id": "robot_0", "amcl": "true", "start_pose": "1 2"}, "'x y yaw'"),
        (SIM, {"namespace": "my lab"}, "namespace 'my lab'"),
        (SIM, {"record": "yes please"}, "true or false"),
        (SIM, {"params_file": "none.yaml"}, "none.yaml"),
        (GAZEBO, {"gz_version": "harmonic"}, "whole number"),
    ],
)
def test_a_bad_argument_is_named(line_up, launch, arguments, said):
    with pytest.raises(InputError, match=said):
        line_up(launch, **arguments)


def test_a_robot_may_be_called_by_its_label(line_up):
    names = "{sensors.0.ids: [ada, Mote 3, bo]}"
    lineup = line_up(ROBOT, id="Mote 3", overrides=names)
    assert list(by_node(lineup)) == [f"/{lineup.scenario.fleet.ids[1]}/robot"]


def test_a_mistyped_name_is_refused_and_a_foreign_one_is_mentioned():
    with pytest.raises(InputError, match="did you mean 'scenario'"):
        SIM.stray_arguments(["scenaro"])
    assert len(SIM.stray_arguments(["speed", "use_sim_time"])) == 1


def test_gazebo_is_not_held_to_a_version_and_only_a_window_may_be_closed(line_up):
    lineup = line_up(GAZEBO, rviz="true")
    assert not any("--force-version" in process.arguments for process in lineup.processes)
    roles = {p.name: p.role for p in lineup.processes if p.role != "vital"}
    assert roles == {"gazebo_gui": "last", "rviz2": "optional"}
    assert by_node(lineup)["/rviz2"].arguments == ("-d", str(lineup.scratch / "fleet.rviz"))
    assert "Visualization Manager" in lineup.files["fleet.rviz"]


@pytest.mark.parametrize(
    ("profile", "odom", "base", "tf"),
    [
        ("turtlebot3", "lab/robot_1/odom", "lab/robot_1/base_footprint", "/tf"),
        ("turtlebot4", "odom", "base_link", "tf"),
    ],
)
def test_amcl_gets_the_drivers_frames_a_map_and_the_start(line_up, profile, odom, base, tf):
    given = {"id": "robot_1", "amcl": "true", "namespace": "lab", "profile": profile}
    lineup = line_up(ROBOT, {"amcl": section(max_beams=7, sigma_hit=1)}, **given)
    nodes = by_node(lineup)
    amcl = nodes["/lab/robot_1/amcl"]
    values = amcl.parameters
    assert (values["odom_frame_id"], values["base_frame_id"]) == (odom, base)
    assert (amcl.remappings["/tf"], amcl.remappings["/tf_static"]) == (tf, f"{tf}_static")
    assert (values["initial_pose.x"], values["initial_pose.y"]) == (1.5, 1.5)
    assert values["max_beams"] == 7
    assert repr(values["sigma_hit"]) == "1.0"
    map_file = nodes["/lab/robot_1/map_server"].parameters["yaml_filename"]
    assert map_file in [str(lineup.scratch / name) for name in lineup.files]
    assert nodes["/lab/robot_1/robot"].parameters["pose_source"] == "amcl"

    moved = by_node(line_up(ROBOT, start_pose="3 1 0.5", **given))["/lab/robot_1/amcl"].parameters
    assert [moved[f"initial_pose.{key}"] for key in ("x", "y", "yaw")] == [3, 1, 0.5]


def test_an_old_distribution_is_refused_and_a_new_one_is_named(monkeypatch):
    monkeypatch.setenv("ROS_DISTRO", "humble")
    with pytest.raises(RunError, match="Humble is not supported"):
        distribution_warnings()
    monkeypatch.setenv("ROS_DISTRO", "kilted")
    assert "kilted" in distribution_warnings()[0]
    monkeypatch.setenv("ROS_DISTRO", "jazzy")
    assert distribution_warnings() == []


def test_a_node_refuses_an_old_distribution_before_it_imports_what_is_too_old_there():
    node = "sensor_redeployment.ros.main", "sink_node"
    command = [sys.executable, "-X", "importtime", "-m", *node]
    humble = {**os.environ, "ROS_DISTRO": "humble"}
    ended = subprocess.run(command, env=humble, capture_output=True, text=True, check=False)
    assert ended.returncode == 1 and "Humble is not supported" in ended.stderr
    assert "shapely" not in ended.stderr


def test_settings_can_be_words_that_ros2_param_set_passes_on_as_text():
    words = "total_budget=200 robot.radius=1e-1 mode=fast"
    assert yaml.safe_load(words) == words
    assert mapping_of(words, "") == {"total_budget": 200, "robot.radius": 0.1, "mode": "fast"}
