from itertools import combinations

import numpy as np
import pytest
import shapely
import yaml

pytest.importorskip("rclpy", reason="rclpy is not installed")

from nav_msgs.msg import OccupancyGrid
from visualization_msgs.msg import Marker

from sensor_redeployment import load_scenario
from sensor_redeployment.mission.rehearsal import Rehearsal
from sensor_redeployment.mission.status import RobotStatus
from sensor_redeployment.model import Plan
from sensor_redeployment.network.simulation import TrafficRun
from sensor_redeployment.ros.captions import half_sizes, spread
from sensor_redeployment.ros.display import Display
from sensor_redeployment.ros.grids import FREE, GAP, OCCUPIED, SEEN, UNKNOWN, FieldGrids
from sensor_redeployment.ros.markers import footprints_of, planner_markers, sink_markers
from sensor_redeployment.ros.topics import LATCHED
from sensor_redeployment.ros.view import view_of

WALL = shapely.box(104.999, 50, 105.001, 54)  # thinner than a cell
POND = shapely.box(101, 54, 102, 55)
STARTS = [[103, 52], [102, 51]]
GOALS = np.array([[108.0, 52.0], [102.0, 51.0]])
SITE = {
    "field": {
        "polygon": [[100, 50], [110, 50], [110, 55], [109, 56], [100, 56]],
        "obstacles": [shapely.get_coordinates(WALL)],
        "low_obstacles": [shapely.get_coordinates(POND)],
    },
    "sink": [101, 53],
    "sensing": {"walls": "block"},
    "sensors": [
        {"positions": STARTS, "ids": ["Tür Süd", "東門"], "sensing_range": 4, "yaw": [np.pi / 2, 0]}
    ],
    "radio": {"range": 4},
    "robot": {},
}


@pytest.fixture
def planner():
    """A planner that has its plan, and waits for `resume`."""
    rehearsal = Rehearsal(load_scenario(SITE), Plan(GOALS))
    rehearsal.planner.stop()
    while rehearsal.planner.phase != "moving":
        rehearsal.step()
    return rehearsal.planner


def shown(array, name):
    return [one for one in array.markers if one.ns == name and one.action == Marker.ADD]


def points(array, name):
    return np.array([(p.x, p.y) for marker in shown(array, name) for p in marker.points])


def cells_of(grid):
    info = grid.info
    rows, columns = np.indices((info.height, info.width))
    x = info.origin.position.x + (columns + 0.5) * info.resolution
    y = info.origin.position.y + (rows + 0.5) * info.resolution
    return np.reshape(grid.data, rows.shape), x, y


def test_before_resume_each_robot_shows_who_and_how_it_is(planner):
    planner.roster.hear_charge(0, 0.42)
    planner.roster.hear_status(1, 0.0, RobotStatus(uncertainty=0.3, fault="wheel is off"))
    array = planner_markers(planner)
    texts = {marker.text for marker in shown(array, "names")} - {""}
    assert texts == {"Tur Sud 42%", "robot_1 100%\n+/-0.30 m\nwheel is off", "sink", "Tur Sud"}
    assert "stopped until resume" in shown(array, "status")[0].text
    tip, tail = points(array, "headings")[:2]
    assert tail == pytest.approx(STARTS[0])
    assert tip[0] == pytest.approx(103) and tip[1] > 52.3
    assert np.hypot(*(points(array, "uncertainty") - STARTS[1]).T) == pytest.approx(0.15 + 0.3)
    assert points(array, "faults").mean(axis=0) == pytest.approx(STARTS[1])
    way = shapely.multilinestrings(points(array, "paths").reshape(-1, 2, 2))
    assert way.distance(WALL) > 0.15
    assert shapely.distance(way, shapely.points([STARTS[0], GOALS[0]])) == pytest.approx([0, 0])


def test_markers_keep_rviz_rules_and_out_of_walls(planner):
    planner.roster.hear_status(0, 0.0, RobotStatus(uncertainty=np.inf, fault="Störung ±"))
    array = planner_markers(planner)
    assert len({(marker.ns, marker.id) for marker in array.markers}) == len(array.markers)
    assert all(marker.text.isascii() for marker in array.markers)
    assert np.isfinite([(p.x, p.y) for marker in array.markers for p in marker.points]).all()
    for name in ("sensing", "coronas"):
        drawn = shapely.linestrings(points(array, name).reshape(-1, 2, 2))
        assert not shapely.crosses(drawn, shapely.LineString([(105, 50), (105, 53.9)])).any()


def test_only_coronas_with_sensors_get_a_figure_and_it_is_in_the_field(planner):
    scenario = planner.scenario
    traffic = TrafficRun(scenario, scenario.fleet.positions, scenario.fleet.energy)
    assert len(traffic.depletion()) > 1
    [figure] = shown(sink_markers(scenario, traffic), "depletion")
    place = shapely.Point(figure.pose.position.x, figure.pose.position.y)
    assert scenario.field.region.covers(place)
    assert place.distance(shapely.Point(101, 53)) < 4


def test_the_grids_show_the_ground_and_what_is_in_sight(planner):
    grids = FieldGrids(planner.scenario.field)
    ground, x, y = cells_of(grids.field(0.0))
    for place, value in (((103, 55), FREE), ((101.5, 54.5), OCCUPIED), ((109.9, 55.9), UNKNOWN)):
        assert ground.flat[np.hypot(x - place[0], y - place[1]).argmin()] == value
    assert (ground[y[:, 0] < 54][:, np.abs(x[0] - 105) < 0.05] == OCCUPIED).any(axis=1).all()

    coverage = cells_of(grids.coverage(0.0, footprints_of(planner)))[0]
    picked = np.random.default_rng(0).choice(np.flatnonzero(ground == FREE), 2000)
    places = np.column_stack([x.flat[picked], y.flat[picked]])
    rays = shapely.linestrings([[(start, place) for place in places] for start in STARTS])
    seen = ((shapely.length(rays) <= 4) & ~shapely.intersects(rays, WALL)).any(axis=0)
    assert coverage.flat[picked].tolist() == np.where(seen, SEEN, GAP).tolist()
    assert not coverage[ground == UNKNOWN].any()


def test_names_of_robots_side_by_side_do_not_overlap():
    anchors = 0.5 * np.argwhere(np.ones((3, 3)))
    halves = half_sizes([f"robot_{number} 100%" for number in range(9)], 0.25)
    centres = spread(anchors, halves, np.empty((0, 2)), 0.15, 0.25)
    boxes = shapely.box(*(centres - halves).T, *(centres + halves).T)
    assert not any(one.overlaps(other) for one, other in combinations(boxes, 2))
    assert not shapely.MultiPoint(anchors).intersects(boxes).any()


def test_the_camera_is_over_the_field_and_topics_follow_the_namespace():
    view = yaml.safe_load(view_of(load_scenario(SITE)))
    manager = view["Visualization Manager"]
    camera = manager["Views"]["Current"]
    assert (camera["X"], camera["Y"]) == (105, 53)
    assert 0.5 < 10 * camera["Scale"] / view["Window Geometry"]["Width"] < 0.7
    topics = [each["Topic"]["Value"] for each in [*manager["Displays"], manager["Tools"][-1]]]
    assert not any(topic.startswith("/") for topic in topics)


def test_the_grids_are_published_to_whoever_listens(planner, probe):
    display = Display(probe.node, planner)
    topics = "probe/field", "probe/coverage"
    for topic in topics:
        probe.watch(OccupancyGrid, topic, LATCHED)
    probe.until(lambda: all(probe.heard[topic] for topic in topics), lambda: display.show(1.0))
    assert [set(probe.heard[topic][0].data) for topic in topics] == [
        {FREE, OCCUPIED, UNKNOWN},
        {FREE, SEEN, GAP},
    ]


def test_frames_hang_from_the_map_under_names_of_their_own(planner, probe):
    tf2_ros = pytest.importorskip("tf2_ros", reason="the ROS wheels lack tf2_ros")
    from rclpy.time import Time

    buffer = tf2_ros.Buffer()
    tf2_ros.TransformListener(buffer, probe.node)
    display = Display(probe.node, planner)

    def move_on():
        planner.roster.pose_times += 0.001
        display.show(1.0)

    frames = "probe/sink/0", "probe/Tur_Sud"
    probe.until(lambda: buffer.can_transform(*frames, Time()), move_on)
    found = buffer.lookup_transform(*frames, Time()).transform
    assert (found.translation.x, found.translation.y) == pytest.approx((2, -1))
    assert found.rotation.z == pytest.approx(np.sqrt(0.5))
    tree = yaml.safe_load(buffer.all_frames_as_yaml())
    assert {name: frame["parent"] for name, frame in tree.items()} == dict.fromkeys(
        [*frames, "probe/robot_1"], "map"
    )
