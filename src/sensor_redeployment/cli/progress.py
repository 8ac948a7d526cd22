"""Show how far a long plan has got: a bar on a terminal, and a line now and then in a log."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn

from ..model.progress import listening, now_and_then


@contextmanager
def showing_progress(title: str) -> Iterator[None]:
    """Show on stderr what the block reports."""
    console = Console(stderr=True)
    if not console.is_terminal:
        with listening(now_and_then(lambda line: print(f"{title}: {line}", file=sys.stderr))):
            yield
        return
    words = TextColumn("{task.description}", markup=False)
    columns = BarColumn(20), TaskProgressColumn(), TimeElapsedColumn(), words
    with Progress(*columns, console=console, transient=True) as bar:
        task = bar.add_task(title, total=1.0)
        with listening(lambda done, doing: bar.update(task, completed=done, description=doing)):
            yield
