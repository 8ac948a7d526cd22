"""The sink tells each robot its turn, on topics that a latecomer still hears."""

import pytest

pytest.importorskip("rclpy", reason="rclpy is not installed")

import numpy as np
from std_msgs.msg import Bool, Float64MultiArray

from sensor_redeployment.ros.topics import LATCHED


def test_robots_hear_their_turns_and_one_may_be_switched_off(mission, trio):
    trio["sensors"][0] |= {"sensing_range": 13, "idle_power": 0.1, "sleep_power": 0}
    trio["radio"]["range"] = 8
    trio["traffic"] = {"reporting": "sensor", "period": 60}
    trio["algorithm"] = {"name": "stay"}
    mission.prepare(trio, sink={"rounds_per_second": 1e-6}).start()
    mission.expect(lambda: len(mission.sink.asleep), 2)
    heard = mission.probe.heard
    for name in mission.names:
        mission.probe.watch(Bool, f"{name}/awake", LATCHED)
        mission.probe.watch(Float64MultiArray, f"{name}/turns", LATCHED)
    on = [name not in mission.sink.asleep for name in mission.names]
    mission.expect(
        lambda: [m.data for name in mission.names for m in heard[f"{name}/awake"][-1:]], on
    )
    mission.until(lambda: all(heard[f"{name}/turns"] for name in mission.names))
    turns = np.array([heard[f"{name}/turns"][-1].data for name in mission.names])
    wake, sleep = np.sort(turns, axis=0).T
    assert wake.tolist() == [0, *sleep[:2]] and turns[on, 0] == 0
    assert sleep[-1] == pytest.approx(3 * 60 * 10_000 / 6.05, rel=0.02)

    mission.kill(mission.sink.asleep[0])
    mission.hear_more(f"{mission.names[on.index(True)]}/pose", 150)
    assert (mission.sink.phase, mission.planner.lost) == ("traffic", ())
