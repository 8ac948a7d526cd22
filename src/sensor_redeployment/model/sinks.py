"""Where data goes: one virtual sink stands behind all the real ones."""

import numpy as np

from .arrays import Floats, Ints, lengths


def nearest_sink(points: Floats, sinks: Floats) -> Ints:
    """Return for each of the (N, 2) points the number of the nearest of the (K, 2) sinks."""
    return _distances(points, sinks).argmin(axis=0)


def sink_distance(points: Floats, sinks: Floats) -> Floats:
    """Return the metres from each point to the nearest sink, in a straight line."""
    return _distances(points, sinks).min(axis=0)


def _distances(points: Floats, sinks: Floats) -> Floats:
    return np.array([lengths(points - sink) for sink in np.reshape(sinks, (-1, 2))])
