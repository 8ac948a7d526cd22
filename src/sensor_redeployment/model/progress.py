"""How a long plan tells whoever is listening how far it has got."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

Listener = Callable[[float, str], None]  # takes the share that is done, and what is going on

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

    def inner(done: float, detail: str) -> None:
        if outer:
            outer(begins + done * (ends - begins), detail)

    report(begins, doing)
    with listening(inner if outer else None):
        yield
