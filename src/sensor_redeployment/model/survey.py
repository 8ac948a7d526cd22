"""The link model that measured links bear out, and how well it foretells those it has not seen."""

from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Survey:
    """A fit. Its errors are those on links that were held out of it."""

    links: int
    fitted: dict[str, float]  # by the keys of `radio`
    by_sensitivity: bool  # whether the range rests on RSSI alone
    reach: float  # m, the longest link that was measured
    misjudged: float  # share of the links that it puts on the wrong side of working
    guessed: float  # the same share for calling every link as most are
    rssi_error: float | None  # dB, the root mean square over the links that were heard
    distances: tuple[float, ...]  # m, the mean of each class of links
    measured: tuple[float, ...]  # the share of each class that works
    expected: tuple[float, ...]  # and the share that the fit expects to

    def metrics(self) -> dict[str, Any]:
        """Return the figures for result.json."""
        figures = {"links": self.links, **self.fitted, "misjudged_share": self.misjudged}
        figures["guessed_share"] = self.guessed
        if self.rssi_error is not None:
            figures["rssi_error"] = self.rssi_error
        return {f"survey_{name}": value for name, value in figures.items()}

    def summary(self) -> str:
        """Say what was fitted, and how far it can be trusted."""
        return survey_summary(self.metrics())


_UNITS = {
    "range": " m",
    "path_loss_exponent": "",
    "wall_loss": " dB",
    "shadowing": " dB",
    "fading": " dB",
}


def survey_summary(metrics: Any) -> str:
    """Sum a fit up from a result's metrics."""
    fitted = (
        f"{key} {metrics[f'survey_{key}']:.3g}{unit}"
        for key, unit in _UNITS.items()
        if f"survey_{key}" in metrics
    )
    error = metrics.get("survey_rssi_error")
    return (
        f"Survey of {metrics['survey_links']:,} links: {', '.join(fitted)}. Of links held out of "
        f"the fit it misjudges {metrics['survey_misjudged_share']:.1%} (a blind guess: "
        f"{metrics['survey_guessed_share']:.1%})"
        + ("." if error is None else f", and its RSSI is {error:.1f} dB off.")
    )
