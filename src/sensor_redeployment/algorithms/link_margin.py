"""How long a planned radio link may be, so that it holds when robots park a little off."""

from ..model import InputError, Radio, Scenario
from ..model.links import LinkModel

_MARGIN = 0.15  # m; two robots, each parked 5 cm off along both axes


def planned_links(scenario: Scenario, margin: float | None) -> LinkModel:
    """Return the links that a plan may count on, given a `link_margin` setting or None."""
    return scenario.links.with_slack(_slack(scenario.links, margin))


def link_length(radio: Radio, margin: float | None) -> float:
    """Return the radio range less a `link_margin` setting, or less its default, in metres."""
    links = LinkModel(radio)
    return links.with_slack(_slack(links, margin)).longest


def _slack(links: LinkModel, margin: float | None) -> float:
    if margin is not None and margin >= links.longest:
        raise InputError(
            f"algorithm.link_margin: {margin:g} must be below the radio range, {links.longest:g}"
        )
    return min(_MARGIN, links.longest / 10) if margin is None else margin
