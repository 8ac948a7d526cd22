"""How long a planned radio link may be, so that it holds when robots park a little off."""

from ..model import InputError, Radio, Scenario
from ..model.links import LinkModel

_MARGIN = 0.15  # m; two robots, each parked 5 cm off along both axes


def link_length(radio: Radio, margin: float | None) -> float:
    """Return the radio range less a `link_margin` setting, or less its default, in metres."""
    if margin is not None and margin >= radio.range:
        raise InputError(
            f"algorithm.link_margin: {margin:g} must be below the radio range, {radio.range:g}"
        )
    return radio.range - (min(_MARGIN, radio.range / 10) if margin is None else margin)


def planned_links(scenario: Scenario, margin: float | None) -> LinkModel:
    """Return the links that a plan may count on, given a `link_margin` setting or None."""
    return scenario.links.with_slack(scenario.radio.range - link_length(scenario.radio, margin))
