"""glid arima: fit a seasonal ARIMA model, and forecast."""

import math
from typing import TYPE_CHECKING, Any

import click

from graduation.errors import InputError
from graduation.tables.request import TableRequest
from graduation.terminal.options import (
    INPUT_FILE,
    check_destination,
    output_options,
    table_options,
)
from graduation.terminal.output import Output

if TYPE_CHECKING:
    from glid.arima.analysis import ModelRequest

_CONTROLS = ("damping", "damping_factor", "margin", "tolerance", "iterations")


@click.command(short_help="Fit a seasonal ARIMA model, and forecast.")
@click.option("--order", metavar="p,d,q", help="The orders; chosen by AICc unless given.")
@click.option("--seasonal", metavar="P,D,Q,s", help="The seasonal orders and the period.")
@click.option("--period", type=int, metavar="S", help="The season's length, for chosen orders.")
@click.option("--constant", is_flag=True, help="Estimate the mean of the differenced series.")
@click.option("--fixed-constant", type=float, metavar="C", help="Hold that mean at C.")
@click.option("--log", is_flag=True, help="Model the logarithms.")
@click.option(
    "--method",
    type=click.Choice(["ls", "ml"]),
    help="Least squares (for given orders) or exact likelihood (for chosen ones).",
)
@click.option("--forecast", type=int, default=0, metavar="N", help="Forecast N steps ahead.")
@click.option(
    "--level", type=click.FloatRange(1, 99.99), default=95, help="Of the intervals; 95 per cent."
)
@click.option("--lags", type=click.IntRange(1), metavar="N", help="For the Ljung-Box test.")
@click.option("--start", metavar="V,V,...", help="Start values: phi, theta, Phi, Theta.")
@click.option("--tolerance", type=float, metavar="GAMMA", help="Stop at a smaller relative gain.")
@click.option("--damping", type=float, metavar="ALPHA", help="Marquardt's first damping; 0.001.")
@click.option("--damping-factor", type=float, metavar="BETA", help="What changes it; 10.")
@click.option("--margin", type=float, metavar="DELTA", help="From the boundary; 1000 epsilon.")
@click.option("--iterations", type=int, metavar="N", help="At most; 0 builds only the state.")
@click.option("--monitor", is_flag=True, help="Show each iteration on standard error.")
@click.option("--details", is_flag=True, help="Also print H, the correlations and the series.")
@click.option("--save-state", metavar="FILE", help="Save the model and its state.")
@click.option("--state", type=INPUT_FILE, help="Go on from a saved state, with FILE's new values.")
@table_options("x", "y", file_unless="state")
@output_options()
def command(
    table: TableRequest,
    output: Output,
    forecast: int,
    level: float,
    monitor: bool,
    details: bool,
    save_state: str | None,
    state: str | None,
    **model: Any,
) -> None:
    """Fit a seasonal ARIMA model to a series, check its residuals, and forecast.

    Moving-average terms carry minus signs, as in Box and Jenkins; R's have the opposite sign.

    \b
    Examples:
      glid arima sample_data/earth_rotation.csv --order 1,1,2 --constant
      glid arima sample_data/airline.csv --log --forecast 12 --plot
      glid arima sample_data/airline.csv --log --save-state airline.state
      glid arima --state airline.state --forecast 3
    """
    from glid.arima import run

    if save_state is not None:
        check_destination(save_state, "save_state", "state")
    if state is None:
        jobs = run.fitting_jobs(table, _request(**model), monitor)
    elif given := [
        name for name, value in model.items() if value is not None and value is not False
    ]:
        cause = f"--{given[0].replace('_', '-')} cannot change a saved model."
        raise InputError(cause, file=state, mend="Leave it out, or fit the model anew.")
    else:
        jobs = run.resuming_jobs(state, table if table.files else None)
    results = list(run.carry_out(jobs, forecast, level))
    if save_state is not None:
        run.save(results, save_state, state)
    if not run.write(results, output, details):
        raise SystemExit(1)


def _request(
    order: str | None,
    seasonal: str | None,
    start: str | None,
    constant: bool,
    fixed_constant: float | None,
    **others: Any,
) -> "ModelRequest":
    from glid.arima.analysis import ModelRequest
    from graduation.arima import ArimaControls

    if constant and fixed_constant is not None:
        raise InputError("--constant and --fixed-constant exclude each other.", mend="Give one.")
    controls = {name: value for name in _CONTROLS if (value := others.pop(name)) is not None}
    return ModelRequest(
        order=_orders("--order", order, "p,d,q"),
        seasonal=_orders("--seasonal", seasonal, "P,D,Q,s"),
        start=None if start is None else _start_values(start),
        constant=True if constant else fixed_constant,
        controls=ArimaControls(**controls),
        **others,
    )


def _orders(option: str, text: str | None, form: str) -> tuple[int, ...] | None:
    if text is None:
        return None
    parts = [part.strip() for part in text.strip("()").split(",")]
    if len(parts) != len(form.split(",")) or not all(p.isdecimal() and len(p) < 10 for p in parts):
        raise InputError(f"{option} {text} cannot be read.", mend=f"Give {form} as whole numbers.")
    return tuple(map(int, parts))


def _start_values(text: str) -> tuple[float, ...]:
    try:
        values = tuple(map(float, text.split(",")))
    except ValueError:
        values = (math.nan,)
    if not all(map(math.isfinite, values)):
        raise InputError(f"--start {text} cannot be read.", mend="Give numbers, as in 0.3,0.6.")
    return values
