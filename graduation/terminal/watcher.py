"""How long work tells of itself without printing: the command says where that goes."""

from collections.abc import Callable
from contextlib import AbstractContextManager
from dataclasses import dataclass

from graduation.terminal.messages import note, warn
from graduation.terminal.progress import progress


@dataclass(frozen=True)
class Watcher:
    note: Callable[[str], None]
    warn: Callable[[str], None]
    progress: Callable[[str, int], AbstractContextManager[Callable[[int], None]]]


ON_STANDARD_ERROR = Watcher(note, warn, progress)
