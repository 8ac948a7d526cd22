"""`redeploy plan`: plan a redeployment and simulate its traffic, without ROS."""

import argparse

from ..api import plan
from ..report.save import save_result
from .options import (
    add_figures_option,
    add_out_option,
    add_scenario_options,
    out_folder,
    scenario_from,
)
from .progress import showing_progress
from .summary import print_summary


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's options."""
    add_scenario_options(parser)
    add_out_option(parser)
    add_figures_option(parser)


def run(arguments: argparse.Namespace) -> int:
    """Plan, write the result files, and print the before/after table."""
    scenario = scenario_from(arguments)
    folder = out_folder(arguments, scenario)
    with showing_progress(f"planning with {scenario.algorithm}"):
        saved = save_result(plan(scenario), folder, arguments.figures)
    print_summary(saved)
    print(f"Report: {folder / 'report.html'}")
    return 0
