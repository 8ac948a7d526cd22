"""The scenario's rule for routes, behind one door."""

from typing import NamedTuple

from ..model import Floats, Ints
from .greedy import GreedyRouter
from .optimal import optimal_routes
from .routes import Routes
from .sources import Sources
from .surest import surest_routes

FOREVER = 2**53  # rounds; a float counts exactly up to here
FALL_BACK = "the network is too big for exact routing"  # how that warning begins


class Stretch(NamedTuple):
    """Routes, and the most rounds for which they hold."""

    routes: Routes
    rounds: int = FOREVER
    note: str = ""


class Router:
    """Routes the messages of some sources, which have `energy` and stand in `corona`."""

    def __init__(self, rule: str, sources: Sources, energy: Floats, corona: Ints) -> None:
        self._rule = rule
        self._sources = sources
        self._greedy: GreedyRouter | None = None
        if rule in ("corona", "fewest_hops") and sources.messages.any():
            self._greedy = GreedyRouter(sources, energy, corona if rule == "corona" else None)

    def next_stretch(self, energy: Floats, spare_others: bool = True) -> Stretch:
        """Route from the energy that the sources have now."""
        if not self._sources.messages.any():
            return Stretch(Routes.none())
        if self._greedy:
            routes = self._greedy.next_routes(energy)
            note = f"{FALL_BACK}: sensors choose among a sample of their neighbours"
            return Stretch(routes, self._greedy.stretch, note if self._greedy.sampled else "")
        if self._rule == "surest":
            return Stretch(surest_routes(self._sources))
        optimum = optimal_routes(self._sources, energy, spare_others)
        share = optimum.rounds / optimum.bound
        note = (
            f"{FALL_BACK}: the load was balanced over a sample of the links, "
            f"which gives at least {int(100 * share)}% of the optimal lifetime"
        )
        return Stretch(optimum.routes, note=note if share < 0.999 else "")
