"""The bands in saved plots reach as far as their labels say.

A picture file keeps no coordinates of the data, so the commands run in this process, and their
figures are taken from matplotlib instead of being saved.
"""

import numpy as np
import pytest
import statsmodels.api as sm
from matplotlib.figure import Figure
from numpy.testing import assert_allclose
from scipy import stats

import glid.cli
import minsys.cli
from graduation import Schedules, fit_arima, fit_schedules, graduate, project_curves
from tests.figures import table_text
from tests.results import AGES, BIRTHS, WOMEN, YEARS, schedules

X = np.arange(1.0, 21)
Y = np.exp(1 + np.random.default_rng(0).normal(0, 0.1, 20).cumsum())
VALUES = table_text(x=X, y=Y)
FERTILITY = table_text(
    year=YEARS.astype(int).repeat(35), age=np.tile(AGES, 12), births=BIRTHS, exposure=WOMEN
)


@pytest.fixture
def panels(tmp_path, monkeypatch):
    figures = []
    monkeypatch.setattr(Figure, "savefig", lambda figure, *_, **__: figures.append(figure))

    def of(cli, command, table, *options):
        file = tmp_path / "table.csv"
        file.write_text(table)
        cli.program.run([command, str(file), *options, "--plot", str(tmp_path / "plot.png")])
        return figures.pop().axes

    return of


def band(axes, label):
    """x, and the lower and upper edge."""
    (shape,) = (each for each in axes.collections if each.get_label() == label)
    x, y = np.concatenate([path.vertices for path in shape.get_paths()]).T
    places = np.unique(x)
    return places, np.transpose([(y[x == at].min(), y[x == at].max()) for at in places])


def test_smooth(panels):
    (axes,) = panels(glid.cli, "smooth", VALUES, "--log", "--method", "whittaker")
    result = graduate(Y, log=True, method="whittaker")
    assert_allclose(band(axes, "95% band")[1], result.interval(0.95))


def test_trend_has_students_t(panels):
    x, edges = band(panels(glid.cli, "trend", VALUES, "--degree", "2")[0], "95% band")
    peer = sm.OLS(Y, np.vander(X, 3)).fit()
    assert_allclose(edges.T, peer.get_prediction(np.vander(x, 3)).conf_int(alpha=0.05))


def test_arima(panels):
    options = "--order", "1,1,0", "--log", "--forecast", "4", "--level", "80"
    series, _, correlations = panels(glid.cli, "arima", VALUES, *options)
    fit = fit_arima(np.log(Y), (1, 1, 0))
    assert_allclose(band(series, "80% interval")[1], np.exp(fit.forecast(4).interval(0.8)))
    assert_allclose(
        band(correlations, "2 standard errors")[1], np.outer([-2, 2], fit.check_residuals().se)
    )


def test_fit_and_its_residuals(panels):
    rates, residuals = panels(minsys.cli, "fit", FERTILITY, "--where", "year=2000")
    fits = fit_schedules(Schedules.of(AGES, events=BIRTHS[0], exposure=WOMEN[0]))
    x, edges = band(rates, "95% band")
    (fitted,), (variances,) = fits.rates(x)
    assert_allclose(edges, np.maximum(stats.norm(fitted, np.sqrt(variances)).interval(0.95), 0))
    expected = WOMEN[0] * fits.rates(AGES)[0][0]
    assert_allclose(residuals.lines[0].get_ydata(), (BIRTHS[0] - expected) / np.sqrt(expected))


def test_project(panels):
    fan, rates = panels(minsys.cli, "project", FERTILITY, "--years", "3", "--level", "90")
    fits = fit_schedules(schedules())
    outer, inner = (project_curves(YEARS, fits, 3, level=level) for level in (0.9, 0.5))
    assert_allclose(band(fan, "90%")[1], outer.total.T[1:])
    assert_allclose(band(fan, "50%")[1], inner.total.T[1:])
    assert_allclose(band(rates, "90%")[1], np.array(outer.rates(AGES))[1:, -1])
