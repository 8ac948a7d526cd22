"""Note the signals that ask a node's process to end, rather than act on them."""

import signal
from functools import cache


@cache
def noted_signals() -> list[int]:
    """Start noting, if that has not begun, and return the list that they are added to."""
    noted: list[int] = []
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, lambda received, frame: noted.append(received))
    return noted
