"""The base station of a real fleet. Nothing moves until /coverage_planner/resume is called."""

from launch import LaunchDescription

from sensor_redeployment.ros.launch_file import launch_description


def generate_launch_description() -> LaunchDescription:
    """Describe the launch. Its arguments and processes are listed in `ros/launches.py`."""
    return launch_description("FLEET")
