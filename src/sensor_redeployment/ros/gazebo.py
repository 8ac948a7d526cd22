"""The processes that run a scenario's world in Gazebo. Nothing here imports ROS."""

from ..formats.sdf import BRIDGE, WORLD, gazebo_files
from ..model import InputError
from .launch_arguments import flag, speed
from .lineup import Lineup
from .processes import Process


def add_gazebo(lineup: Lineup) -> None:
    """Add Gazebo, its one bridge, and the files that they start from."""
    arguments = lineup.arguments
    gui = flag(arguments, "gui")
    lidar = flag(arguments, "lidar")
    version = arguments["gz_version"]
    if version and not version.isdecimal():
        raise InputError(f"gz_version:={version}: it must be a whole number, such as 8")
    lineup.files |= gazebo_files(lineup.scenario, speed(arguments), lidar)
    if lineup.scenario.imperfections:
        lineup.warnings.append("only sim.launch.py plays `imperfections`; Gazebo gives true poses")

    # Server and window are started directly, each as its own process. Through a shell, as in
    # ros_gz_sim, or through `gz sim` forking both, the server can outlive the launch.
    chosen = ("--force-version", version) if version else ()
    rendering = ("--headless-rendering",) if lidar and not gui else ()
    server = ("sim", "-s", "-r", *rendering, str(lineup.scratch / WORLD), *chosen)  # -r: unpaused
    lineup.add(Process("gz", package="", arguments=server, label="gazebo"))
    if gui:
        window = ("sim", "-g", *chosen)
        lineup.add(Process("gz", package="", arguments=window, label="gazebo_gui", role="last"))
    topics = {"config_file": str(lineup.scratch / BRIDGE)}
    lineup.add(Process("parameter_bridge", topics, package="ros_gz_bridge", label="ros_gz_bridge"))
