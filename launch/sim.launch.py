"""The whole graph on the built-in simulator, as `redeploy run` starts it."""

from launch import LaunchDescription

from sensor_redeployment.ros.launch_file import launch_description


def generate_launch_description() -> LaunchDescription:
    """Describe the launch. Its arguments and processes are listed in `ros/launches.py`."""
    return launch_description("SIM")
