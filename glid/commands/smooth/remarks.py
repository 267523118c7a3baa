"""What is said on standard error about the series: warnings first, and with room of their own."""

from glid.commands.smooth.analysis import Smoothed
from glid.commands.smooth.request import SmoothRequest
from glid.commands.smooth.wording import failed_checks, method_words, settings_words
from graduation.engine.smoothing.diagnostics import LEVEL
from graduation.terminal.messages import first_of_many
from graduation.terminal.output import Output

_MOST_SHOWN = 12


class Remarks:
    def __init__(self, request: SmoothRequest, output: Output, count: int) -> None:
        self._request, self._output, self._count = request, output, count
        self._notes: list[str] = []
        self._warnings: list[str] = []
        self._failed: dict[str, list[str]] = {}
        self._hints: dict[str, None] = {}

    def gather(self, smoothed: Smoothed) -> None:
        title, settings = smoothed.series.title, smoothed.result.settings
        notes = [text for text in smoothed.notes if text not in smoothed.warnings]
        if self._output.form == "csv" and settings.chosen and not self._request.pooling:
            notes.insert(0, f"{method_words(settings, self._request)}: {settings_words(settings)}.")
        for kept, texts in ((self._notes, notes), (self._warnings, smoothed.warnings)):
            kept += (f"{title}: {text}" if title else text for text in texts)
        if self._output.form != "report" or self._output.path:
            for verdict in failed_checks(smoothed.result.diagnostics, figures=self._count == 1):
                self._failed.setdefault(verdict, []).append(title)
        if self._request.pooling and self._output.form == "csv":
            self._hints[f"The rates are {self._request.pooling.words}."] = None
        self._hints |= dict.fromkeys(smoothed.hints)

    def hints(self) -> list[str]:
        return list(self._hints)

    def notes(self) -> list[str]:
        more = ["There is more to say on other series; --json has it all."]
        return [*self._notes[:_MOST_SHOWN], *self._hints, *more * (len(self._notes) > _MOST_SHOWN)]

    def warnings(self) -> list[str]:
        texts = first_of_many(self._warnings)
        for verdict, titles in self._failed.items():
            which = "; ".join(titles[:3]) + " ..." * (len(titles) > 3)
            share = f" So in {len(titles):,} of {self._count:,} series ({which})."
            chance = len(titles) <= LEVEL * self._count + 2 * (LEVEL * self._count) ** 0.5
            share += " Chance alone fails about as many." * (chance and self._count >= 10)
            texts.append(verdict + share * (self._count > 1))
        return texts
