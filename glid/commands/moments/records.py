"""Moments as JSON and CSV."""

from collections.abc import Iterator

from graduation.engine.quadforms import RatioMoments
from graduation.terminal.presentation import CsvTable


def record(result: RatioMoments) -> dict[str, object]:
    return {
        "moments": result.moments,
        "highest": result.highest,
        "error": result.error,
        "orders": result.orders,
        "errors": result.errors,
        "exists_up_to": result.exists_up_to,
        "rank": result.rank,
        "complete": result.complete,
        "accurate": result.accurate,
    }


def table(result: RatioMoments) -> CsvTable:
    return ["order", "moment", "error"], moment_rows(result)


def moment_rows(result: RatioMoments) -> Iterator[tuple[int, float, float]]:
    return zip(result.orders.tolist(), result.moments.tolist(), result.errors.tolist(), strict=True)
