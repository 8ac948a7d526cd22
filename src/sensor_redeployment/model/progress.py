"""How a long plan tells whoever is listening how far it has got."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

Listener = Callable[[float, str], None]  # takes the share that is done, and what is going on

_LOG_PERIOD = 5.0  # s

_listener: ContextVar[Listener | None] = ContextVar("listener", default=None)


def report(done: float, doing: str) -> None:
    """Say what share of the present task is done, and what is going on."""
    if listener := _listener.get():
        listener(done, doing)


@contextmanager
def listening(listener: Listener | None) -> Iterator[None]:
    """Pass the reports made in this block to `listener`."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


@contextmanager
def stage(begins: float, ends: float, doing: str) -> Iterator[None]:
    """Let the block count for the shares from `begins` to `ends` of the present task."""
    outer = _listener.get()

    furthest = 0.0

    def inner(done: float, detail: str) -> None:
        nonlocal furthest
        furthest = max(furthest, done)  # a step that is repeated must not turn the bar back
        if outer:
            outer(begins + furthest * (ends - begins), detail)

    report(begins, doing)
    with listening(inner if outer else None):
        yield


def now_and_then(write: Callable[[str], object], every: float = _LOG_PERIOD) -> Listener:
    """Return a listener for logs. It writes a line at most `every` so many seconds."""
    began = last = time.monotonic()

    def listener(done: float, doing: str) -> None:
        nonlocal last
        if (now := time.monotonic()) - last >= every:
            last = now
            write(f"{done:.0%} after {now - began:.0f} s, {doing}")

    return listener
