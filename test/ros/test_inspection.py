"""`redeploy check --live`, on a simulated fleet in a namespace."""

import pytest

pytest.importorskip("rclpy", reason="rclpy is not installed")

import yaml

from sensor_redeployment import load_scenario
from sensor_redeployment.ros.inspection import inspect_fleet
from sensor_redeployment.ros.processes import Process
from sensor_redeployment.ros.scenario_parameters import scenario_parameters


def test_odometry_alone_is_judged_too_poor_for_a_long_drive(graph, probe, tmp_path, trio):
    """Two degrees of doubt in the start heading are 27 cm after the 7.7 m to x = 10."""
    trio["imperfections"] = {"lidar": False, "clock_offset": 0}
    file = tmp_path / "site.yaml"
    file.write_text(yaml.safe_dump(trio))
    shared = scenario_parameters(str(file))
    graph.start(Process("simulator_node", shared, "lab"))
    graph.start(Process("robot_host", {**shared, "use_sim_time": True, "lockstep": True}, "lab"))
    probe.until(lambda: probe.summaries()["robot_2"])
    scenario = load_scenario(file, bodies=True)

    def verdict():
        return [
            text for text in inspect_fleet(scenario, 2.0, "lab")["robot_2"] if "by odom" in text
        ]

    (said,) = probe.until(verdict)
    assert "m off after" in said
    assert "neither /robot_2/robot" in inspect_fleet(scenario, 1.0)["robot_2"][0]
