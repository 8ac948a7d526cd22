"""From a launch file's arguments to all that it starts. Nothing here imports ROS."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from ..model import Fleet, InputError, Scenario
from ..model.errors import suggestion
from .launch_arguments import Arguments, Declarations, checked_namespace, shared_parameters
from .parameter_file import Section, parameters_for, read_parameter_file
from .processes import PACKAGE, Process, full_name
from .scenario_parameters import ScenarioParameters

# Arguments that are parameters of our nodes too, so that `params_file` can stand in for them.
_PARAMETERS = {
    *("scenario", "algorithm", "seed", "overrides", "use_sim_time", "driver", "speed"),
    *("out", "rounds_per_second", "exit_when_done", "fleet_timeout", "pose_source", "start_pose"),
}


@dataclass
class Lineup:
    """The processes of one launch, and the files that they need."""

    arguments: Arguments
    shared: dict[str, Any]  # the parameters that load `scenario`
    scenario: Scenario
    scratch: Path  # a folder that lasts as long as the launch
    sections: list[Section]  # of `params_file`
    processes: list[Process] = field(default_factory=list)
    files: dict[str, str | bytes] = field(default_factory=dict)  # by name within `scratch`
    warnings: list[str] = field(default_factory=list)

    @property
    def namespace(self) -> str:
        """Return the fleet's namespace, which is empty for the root."""
        return self.arguments["namespace"]

    def add(self, *processes: Process) -> None:
        """Put processes into the fleet's namespace, with what `params_file` has for them."""
        for process in processes:
            process = replace(process, namespace=full_name(self.namespace, process.namespace))
            given = parameters_for(self.sections, process.node) if process.package else {}
            if process.package == PACKAGE:  # the arguments have taken theirs in already
                settled = _PARAMETERS & self.arguments.keys()
                given = {name: value for name, value in given.items() if name not in settled}
            for name, value in given.items():
                # Nav2 would end on `1` where it has declared `1.0`.
                if type(value) is int and isinstance(process.parameters.get(name), float):
                    given[name] = float(value)
            self.processes.append(replace(process, parameters={**process.parameters, **given}))


@dataclass(frozen=True)
class Launch:
    """What one launch file takes, and what it makes of that."""

    declarations: Declarations
    nodes: tuple[str, ...]  # our nodes in it, within the namespace; `{id}` stands for that argument
    build: Callable[[Lineup], None]

    def lineup(self, given: Arguments, scratch: Path) -> Lineup:
        """Settle each argument: as given, or else from `params_file`, or else its default."""
        defaults = {name: default or "" for name, (default, _) in self.declarations.items()}
        arguments = {**defaults, **given}
        namespace = checked_namespace(arguments["namespace"])
        sections = read_parameter_file(arguments["params_file"]) if arguments["params_file"] else []
        nodes = [full_name(namespace, node.format_map(arguments)) for node in self.nodes]
        open_names = (_PARAMETERS & defaults.keys()) - given.keys()
        arguments |= _arguments_in(sections, nodes, open_names, arguments["params_file"])
        arguments["namespace"] = namespace
        shared = shared_parameters(arguments)
        scenario = ScenarioParameters(**shared).load()
        if "id" in arguments and arguments["id"] not in scenario.fleet.ids:
            # The file's sections go by the ROS name, so all is settled again with that.
            return self.lineup({**given, "id": _id_of(arguments["id"], scenario.fleet)}, scratch)
        lineup = Lineup(arguments, shared, scenario, scratch, sections)
        self.build(lineup)
        started = [process.node for process in lineup.processes if process.package]
        if idle := [s.pattern for s in sections if not any(map(s.matches, started))]:
            lineup.warnings.append(f"params_file: this launch starts no {', '.join(idle)}")
        return lineup

    def stray_arguments(self, names: Iterable[str]) -> list[str]:
        """Refuse a mistyped argument, which `ros2 launch` passes over, and warn of any other."""
        warnings = []
        for name in sorted(set(names) - self.declarations.keys()):
            if near := get_close_matches(name.lower(), self.declarations, n=1, cutoff=0.8):
                raise InputError(f"{name}:= is no argument here; did you mean '{near[0]}'?")
            warnings.append(f"{name}:= is no argument of this launch file; see --show-args")
        return warnings


def _id_of(label: str, fleet: Fleet) -> str:
    """Return the ROS name of the sensor that its user calls by this label."""
    if label not in fleet.labels:
        hint = suggestion(label, fleet.labels)
        raise InputError(f"id:={label}: the scenario has no such sensor; {hint}")
    return fleet.ids[fleet.labels.index(label)]


def _arguments_in(
    sections: list[Section], nodes: list[str], names: Iterable[str], file: str
) -> Mapping[str, str]:
    """Return what a file has for the named arguments, which hold for every node of the launch."""
    found: dict[str, str] = {}
    for node in nodes:
        values = parameters_for(sections, node)
        for name in values.keys() & set(names):
            value = str(values[name])
            if found.setdefault(name, value) != value:
                raise InputError(f"{file}: {name}: the nodes must agree, but it has two values")
    return found
