"""Where data goes: one virtual sink stands behind all the real ones."""

import numpy as np

from .arrays import Floats, lengths


def sink_distance(points: Floats, sinks: Floats) -> Floats:
    """Return the metres from each point to the nearest sink, in a straight line."""
    return np.min([lengths(points - sink) for sink in np.reshape(sinks, (-1, 2))], axis=0)
