"""`glid arima`: fit a seasonal ARIMA model and forecast."""

from collections.abc import Callable
from typing import Any

import click

from glid.commands.arima import run
from glid.commands.arima.analysis import ModelRequest
from graduation.engine.arima import ArimaControls, ArimaOrders
from graduation.engine.arima.residual_checks import MOST_LAGS
from graduation.engine.arima.state import LONGEST_FORECAST
from graduation.tables.request import TableRequest
from graduation.terminal.options import (
    INPUT_FILE,
    check_destination,
    output_options,
    table_options,
)
from graduation.terminal.output import Output

_CONTROLS = ("damping", "damping_factor", "margin", "tolerance", "iterations")


def _numbers(kind: type, count: int | None, example: str) -> Callable[..., tuple[Any, ...] | None]:
    def convert(_context: click.Context, _option: click.Option, text: str | None) -> Any:
        if text is None:
            return None
        try:
            values = tuple(map(kind, text.strip("()").replace(",", " ").split()))
        except ValueError:
            values = ()
        if not values or len(values) != (count or len(values)):
            raise click.BadParameter(f"{text!r} is not of the form {example}.")
        return values

    return convert


@click.command(short_help="Fit a seasonal ARIMA model and forecast.")
@click.option(
    "--order",
    metavar="p,d,q",
    callback=_numbers(int, 3, "1,1,2"),
    help="The orders; chosen by AICc unless given.",
)
@click.option(
    "--seasonal",
    metavar="P,D,Q,s",
    callback=_numbers(int, 4, "0,1,1,12"),
    help="The seasonal orders and the period.",
)
@click.option(
    "--period",
    type=click.IntRange(1),
    metavar="N",
    help="The period to consider when orders are chosen; 1 for none.",
)
@click.option(
    "--constant/--no-constant", default=None, help="Estimate c, the differenced series' mean."
)
@click.option("--fix-constant", type=float, metavar="C", help="Hold c at this value, not at 0.")
@click.option("--log", is_flag=True, default=None, help="Model the logarithms of the values.")
@click.option(
    "--method",
    type=click.Choice(["ls", "ml"]),
    help="Least squares (the default with --order) or exact likelihood.",
)
@click.option(
    "--forecast",
    type=click.IntRange(0, LONGEST_FORECAST),
    default=0,
    metavar="N",
    help="Forecast N steps.",
)
@click.option(
    "--level",
    type=click.FloatRange(1, 100, max_open=True),
    default=95,
    metavar="PERCENT",
    help="Of the intervals; 95 unless given.",
)
@click.option(
    "--lags", type=click.IntRange(1, MOST_LAGS), metavar="N", help="Lags in the Ljung-Box test."
)
@click.option("--details", is_flag=True, help="Also show G, H, correlations and all the series.")
@click.option(
    "--start",
    metavar="V,V,..",
    callback=_numbers(float, None, "0.5,-0.2"),
    help="Start values: ar, ma, seasonal ar, seasonal ma, and c if you wish.",
)
@click.option(
    "--tolerance",
    type=float,
    metavar="GAMMA",
    help="Stop, as G13AEF does, when S falls by less than this fraction.",
)
@click.option(
    "--iterations", type=int, metavar="N", help="At most N steps (500); 0 keeps the start values."
)
@click.option("--alpha", "damping", type=float, metavar="A", help="The first damping (0.001).")
@click.option("--beta", "damping_factor", type=float, metavar="B", help="Its multiplier (10).")
@click.option(
    "--delta",
    "margin",
    type=float,
    metavar="D",
    help="Stay D machine precisions from the boundary (1000).",
)
@click.option("--monitor", is_flag=True, default=None, help="Show each step of the search.")
@click.option(
    "--save-state",
    type=click.Path(readable=False),
    metavar="FILE",
    help="Save the model and its state set.",
)
@click.option(
    "--state",
    type=INPUT_FILE,
    metavar="FILE",
    help="Go on from a saved state, with new values or none.",
)
@table_options("x", "y", file_unless="state")
@output_options()
def command(
    table: TableRequest,
    output: Output,
    forecast: int,
    level: float,
    details: bool,
    state: str | None,
    save_state: str | None,
    **fitting: Any,
) -> None:
    """Fit a seasonal ARIMA model to a series, check its residuals, and forecast.

    The method is least squares with backforecasts, as in NAG's G13AEF, or exact likelihood.
    Moving-average terms have Box and Jenkins' signs, the opposite of R's. With --log, forecasts
    are turned back to the scale of the data.

    \b
    Examples:
      glid arima sample_data/airline.csv --y passengers --log --forecast 12 --plot
      glid arima sample_data/earth_rotation.csv --order 1,1,2 --constant
      glid arima sample_data/airline.csv --log --save-state air.json
      glid arima --state air.json --forecast 24
    """
    if save_state is not None:
        check_destination(save_state, "save_state", "state")
    if state is None:
        jobs = run.fitting_jobs(table, _request(fitting), bool(fitting["monitor"]))
    else:
        _refuse_fitting_options(fitting)
        jobs = run.resuming_jobs(state, table if table.files else None)
    results = list(run.carry_out(jobs, forecast, level))
    if save_state is not None:
        run.save(results, save_state, state)
    if not run.write(results, output, details):
        raise SystemExit(1)


def _request(options: dict[str, Any]) -> ModelRequest:
    order, seasonal, fixed = options["order"], options["seasonal"], options["fix_constant"]
    if options["constant"] is not None and fixed is not None:
        raise click.UsageError("--fix-constant excludes --constant and --no-constant.")
    if options["period"] and (order or seasonal):
        raise click.UsageError("--period is for chosen orders; give a period in --seasonal.")
    if options["start"] and not order:
        raise click.UsageError("--start needs --order.")
    ArimaOrders.of(order or (0, 0, 0), seasonal)
    controls = {name: options[name] for name in _CONTROLS if options[name] is not None}
    return ModelRequest(
        order=order,
        seasonal=seasonal,
        period=options["period"],
        constant=options["constant"] if fixed is None else fixed,
        log=bool(options["log"]),
        method=options["method"],
        start=options["start"],
        controls=ArimaControls(**controls),
        lags=options["lags"],
    )


def _refuse_fitting_options(options: dict[str, Any]) -> None:
    for parameter in click.get_current_context().command.params:
        if options.get(parameter.name or "") is not None:
            raise click.UsageError(
                f"{parameter.opts[0]} cannot be used with --state, which holds the whole model."
            )
