"""Progress on standard error, shown only on a terminal."""

from collections.abc import Iterable, Sequence
from typing import TypeVar

import rich.progress
from rich.console import Console

_Item = TypeVar("_Item")


def track(items: Sequence[_Item]) -> Iterable[_Item]:
    console = Console(stderr=True)
    return rich.progress.track(
        items, "Solving", console=console, transient=True, disable=not console.is_terminal
    )
