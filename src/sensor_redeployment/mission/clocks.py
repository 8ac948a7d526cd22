"""Read the stamps of another machine's clock, which need not agree with ours."""

import math

_AGREED = 0.15  # s of lag that are put down to the network alone
_CREEP = 0.02  # s per second by which the lag may grow unnoticed, as clocks drift apart
_PATIENCE = 2.0  # s of nothing but old stamps, after which the other clock has been set back
_ABSURD = 10.0  # s of age that no network explains


class Lag:
    """How far another clock is behind ours, judged by its quickest messages.

    A steady delay cannot be told from a clock that is behind, and counts as one. A stamp is
    `old` if it is that many seconds later than the quickest.
    """

    def __init__(self, old: float) -> None:
        self.least = math.inf  # s from a stamp to its arrival
        self.seconds = 0.0  # to add to a stamp
        self._old = old
        self._stamp = math.nan
        self._heard = self._timely = -math.inf

    def local(self, now: float, stamp: float) -> float:
        """Return a stamp that has just arrived on our clock. A stamp of zero means now."""
        if not stamp:
            return now
        if stamp != self._stamp:  # a frozen stamp says nothing about its clock
            self._stamp = stamp
            self._follow(now, now - stamp)
        return min(stamp + self.seconds, now)

    def _follow(self, now: float, lag: float) -> None:
        elapsed = min(max(now - self._heard, 0.0), 1.0)
        if not 0 <= now - self._heard < _PATIENCE:
            self._timely = now  # what was queued during a gap is old by right
        self._heard = now
        self.least = min(self.least + _CREEP * elapsed, lag)
        age = lag - self.least
        if age > _ABSURD or (age > self._old and now - self._timely > _PATIENCE):
            self.least = lag
        if lag - self.least <= self._old:
            self._timely = now
        # Blend from no correction to the whole lag, so that times never leap forward.
        blended = min(max(2 * (self.least - _AGREED), 0.0), self.least)
        self.seconds = blended if abs(blended) > 1e-6 else 0.0
