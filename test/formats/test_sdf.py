import shutil
import subprocess
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
import shapely
import yaml
from shapely import affinity

from sensor_redeployment import InputError, load_scenario
from sensor_redeployment.cli.main import main
from sensor_redeployment.formats.sdf import BRIDGE, WORLD, gazebo_files
from sensor_redeployment.model import Disk, Field

WORLDS = sorted((Path(__file__).parents[2] / "worlds").glob("*.sdf"))
each_world = pytest.mark.parametrize("path", WORLDS, ids=lambda path: path.stem)


def numbers(element, path):
    return np.array(element.findtext(path).split(), dtype=float)


def world_of(path):
    return load_scenario(path.stem, bodies=True), ElementTree.parse(path).find("world")


@each_world
def test_a_shipped_world_is_what_the_command_writes(path, tmp_path):
    assert len(WORLDS) >= 3
    assert main(["world", path.stem, "--out", str(tmp_path)]) == 0
    assert (tmp_path / WORLD).read_text() == path.read_text(), "regenerate it: see docs/gazebo.md"


def sdformat_on(path):
    tool = ["ign"] if shutil.which("ign") else ["gz"] if shutil.which("gz") else None
    if tool is None:
        pytest.skip("neither `ign sdf` nor `gz sdf` is installed")
    checked = subprocess.run([*tool, "sdf", "-k", path], capture_output=True, text=True)
    assert (checked.returncode, checked.stdout.strip()) == (0, "Valid.")
    return checked.stderr


def footprint(world, kind):
    boxes = []
    for wall in world.iterfind("model[@name='the-walls']/link/collision"):
        (x, y, _, _, _, yaw), size = numbers(wall, "pose"), numbers(wall, "geometry/box/size")
        box = affinity.rotate(shapely.box(*-size[:2] / 2, *size[:2] / 2), yaw, use_radians=True)
        boxes += [affinity.translate(box, x, y)] * wall.get("name").startswith(kind)
    return shapely.union_all(boxes)


@each_world
def test_sdformat_accepts_it(path):
    assert "Warning" not in sdformat_on(path)


@each_world
def test_walls_fence_the_free_space_and_never_stand_in_it(path):
    scenario, world = world_of(path)
    walls = footprint(world, ("wall", "kerb"))
    region = scenario.field.region
    assert not walls.intersects(region.buffer(-0.021))
    assert walls.buffer(0.02).covers(region.boundary)


@each_world
def test_sensors_stand_at_their_starts_and_every_robot_is_bridged(path):
    scenario, world = world_of(path)
    fleet, bridge = scenario.fleet, yaml.safe_load(gazebo_files(scenario)[BRIDGE])
    topics = {row["ros_topic_name"]: (row["gz_topic_name"], row["direction"]) for row in bridge}
    assert topics.pop("/clock") == ("/clock", "GZ_TO_ROS")
    for name, start, mobile in zip(fleet.ids, fleet.positions, fleet.mobile, strict=True):
        (model,) = world.findall(f"model[@name='{name}']")
        assert numbers(model, "pose")[:2] == pytest.approx(start, abs=1e-6)
        assert (model.findtext("static") == "true") != mobile
        if mobile:
            drive, truth = model.findall("plugin")
            assert topics.pop(f"{name}/cmd_vel") == (drive.findtext("topic"), "ROS_TO_GZ")
            assert topics.pop(f"{name}/odom") == (truth.findtext("odom_topic"), "GZ_TO_ROS")
            assert drive.findtext("odom_topic") != truth.findtext("odom_topic")
            assert numbers(drive, "min_linear_acceleration") == -scenario.robot.max_acceleration
            assert len(model.findall("link/collision[@name='tyre']/geometry/sphere")) == 2
    assert not topics
    assert world.find("plugin[@name='gz::sim::systems::Physics']") is not None
    assert world.find(".//uri") is None


def test_the_one_id_that_sdf_reserves_is_refused():
    sensors = [{"positions": [[1, 1]], "ids": ["world"]}]
    with pytest.raises(InputError, match="'world'"):
        gazebo_files(load_scenario({"field": {"rectangle": [5, 5]}, "sensors": sensors}))


@pytest.mark.parametrize("outline", [shapely.box(0, 0, 8, 6), Disk((4, 3), 4)], ids=["box", "disk"])
def test_a_low_obstacle_stops_the_shell_and_lies_under_the_lidar(outline, tmp_path):
    pond = shapely.box(3, 2, 5, 4)
    pillar = shapely.box(5, 2, 6, 3)  # it touches the pond, and continues its lower edge
    scenario = load_scenario({"field": {"rectangle": [8, 6]}, "sensors": [{"positions": [[1, 3]]}]})
    field = Field.of(outline, 0.5, [pillar], [pond])
    scenario = replace(scenario, field=field, other_sinks=np.array([[7.0, 3.0]]))
    files = gazebo_files(scenario, lidar=True)
    world = ElementTree.fromstring(files[WORLD]).find("world")

    walls = footprint(world, "wall")
    assert not walls.intersects(pond.buffer(-0.001))
    assert walls.buffer(0.001).covers(pillar.boundary)
    assert footprint(world, ("wall", "kerb")).buffer(0.02).covers(field.region.boundary)
    assert shapely.union(pond, pillar).buffer(0.001).covers(footprint(world, "kerb"))

    robot = world.find("model[@name='robot_0']")
    axle = numbers(robot, "pose")[2]
    shell = robot.find("link/collision[@name='shell']")
    underside = axle + numbers(shell, "pose")[2] - numbers(shell, "geometry/cylinder/length") / 2
    beam = axle + numbers(robot, "link/sensor/pose")[2]
    kerb, wall = (
        numbers(world, f".//collision[@name='{name}']/geometry/box/size")[2]
        for name in ("kerb_0", "wall_0")
    )
    assert underside < kerb < beam < wall
    assert numbers(world, "model[@name='the-sink-2']/pose")[:2] == pytest.approx([7, 3])

    bridged = {row["ros_topic_name"]: row["gz_topic_name"] for row in yaml.safe_load(files[BRIDGE])}
    assert bridged["robot_0/scan"] == robot.findtext("link/sensor/topic")
    (tmp_path / WORLD).write_text(files[WORLD])
    sdformat_on(tmp_path / WORLD)
