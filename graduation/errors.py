"""The error that every part of the project raises for input it cannot use."""

from typing import Self


class InputError(ValueError):
    """Input that cannot be used: the cause, where it is, and how to mend it.

    `place` reads like "line 4" or "card 3, columns 8-14 (rate at age 16)". `excerpt` holds lines
    to show as they are, such as the card and a row of marks under it.
    """

    def __init__(
        self,
        cause: str,
        *,
        mend: str = "",
        file: str = "",
        place: str = "",
        excerpt: tuple[str, ...] = (),
    ) -> None:
        super().__init__(cause)
        self.cause = cause
        self.mend = mend
        self.file = file
        self.place = place
        self.excerpt = excerpt

    def at(self, file: str, place: str = "") -> Self:
        """Add the location, which the engine cannot know, where none is set yet."""
        self.file = self.file or file
        self.place = self.place or place
        return self

    @property
    def headline(self) -> str:
        """The location and the cause, on one line."""
        location = ", ".join(part for part in (self.file, self.place) if part)
        return f"{location}: {self.cause}" if location else self.cause

    def __str__(self) -> str:
        return f"{self.headline} {self.mend}".strip()


class LimitError(InputError):
    """Input past one of the documented limits."""
