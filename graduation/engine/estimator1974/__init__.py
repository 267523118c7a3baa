"""The estimator of Berge (1974), as card decks run it."""

from graduation.engine.estimator1974.comparison import Comparison, Sums, compare
from graduation.engine.estimator1974.fit import fit_1974
from graduation.engine.estimator1974.least_squares import (
    Fit1974,
    Task,
    begin,
    estimate,
    usual_steps,
)
from graduation.engine.estimator1974.linear_term import linear_term_names, with_linear_term
from graduation.engine.estimator1974.trimming import DataSet, prepare

__all__ = [
    "Comparison",
    "DataSet",
    "Fit1974",
    "Sums",
    "Task",
    "begin",
    "compare",
    "estimate",
    "fit_1974",
    "linear_term_names",
    "prepare",
    "usual_steps",
    "with_linear_term",
]
