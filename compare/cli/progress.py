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
