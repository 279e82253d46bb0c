"""Progress on standard error."""

import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import TypeVar

import rich.progress
from rich.console import Console

_Item = TypeVar("_Item")


def track(items: Sequence[_Item]) -> Iterable[_Item]:
    console = Console(stderr=True)
    return rich.progress.track(
        items, "Solving", console=console, transient=True, disable=not console.is_terminal
    )


@contextmanager
def steps() -> Iterator[Callable[[str], object]]:
    """Give a function to call as each step starts: a spinner on a terminal, or else a line."""
    console = Console(stderr=True)
    if not console.is_terminal:
        yield lambda step: print(f"{step}...", file=sys.stderr)
        return
    with console.status("Starting") as status:
        yield status.update


@contextmanager
def counter() -> Iterator[Callable[[int, int], object]]:
    """Give a function to call with the rows done and the total. A bar shows on a terminal."""
    console = Console(stderr=True)
    columns = (*rich.progress.Progress.get_default_columns(), rich.progress.MofNCompleteColumn())
    # With no thread of its own to refresh it, the bar is safe beside forked workers.
    with rich.progress.Progress(
        *columns,
        console=console,
        auto_refresh=False,
        transient=True,
        disable=not console.is_terminal,
    ) as bar:
        task = bar.add_task("Solving", total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total, refresh=True)
