"""The one loop over a table's series, in which one that cannot be used does not stop the others."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import chain
from typing import Generic, TypeVar

from graduation.errors import InputError
from graduation.tables.series import Series, SeriesSet, group_title
from graduation.terminal.messages import show_error
from graduation.terminal.progress import progress

Done = TypeVar("Done")
# A series' labels, and the work to do on it.
Work = tuple[dict[str, str], Callable[[], Done]]


@dataclass(frozen=True)
class Failure:
    group: dict[str, str]
    error: InputError


class SeriesLoop(Generic[Done]):
    """Yields each result or failure as it comes. The error of a lone series is raised."""

    def __init__(self, doing: str, file: str, count: int, work: Iterable[Work[Done]]) -> None:
        self._outcomes = self._carry_out(doing, file, count, work)
        self.failures = 0

    @classmethod
    def over(
        cls, doing: str, found: SeriesSet, analyse: Callable[[Series], Done]
    ) -> "SeriesLoop[Done]":
        def checked(index: int) -> Done:
            if index in found.faults:
                raise found.faults[index]
            return analyse(found[index])

        work = ((found.group(index), partial(checked, index)) for index in range(len(found)))
        return cls(doing, found.file, len(found), work)

    def __iter__(self) -> Iterator[Done | Failure]:
        return self._outcomes

    def stop_if_all_fail(self) -> None:
        """Work ahead to the first result, so that nothing is written if there is none."""
        early = []
        for outcome in self._outcomes:
            early.append(outcome)
            if not isinstance(outcome, Failure):
                self._outcomes = chain(early, self._outcomes)
                return
        raise SystemExit(2)

    def exit_if_any_failed(self) -> None:
        if self.failures:
            raise SystemExit(1)

    def _carry_out(
        self, doing: str, file: str, count: int, work: Iterable[Work[Done]]
    ) -> Iterator[Done | Failure]:
        with progress(doing, count) as advance:
            for group, task in work:
                outcome: Done | Failure
                try:
                    outcome = task()
                except InputError as error:
                    error.at(file, group_title(group))
                    if count == 1:
                        raise
                    show_error(error)
                    self.failures += 1
                    outcome = Failure(group, error)
                yield outcome
                advance(1)
