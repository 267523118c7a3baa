"""The caller's matrices, checked and made symmetric from their lower triangles."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from graduation.arrays import Floats
from graduation.engine.inputs import numbers
from graduation.engine.quadforms.errors import NonFiniteMatrixError, ShapeError
from graduation.errors import InputError, LimitError

MAX_SIZE = 2000

_NAMES = {
    "a": "A",
    "b": "B",
    "cov": "the covariance matrix",
    "mean": "the mean",
    "linear": "the linear form",
    "quadratic": "C",
}


@dataclass(frozen=True)
class RatioMatrices:
    """E[(x'ax / x'bx)^s f(x)] for x ~ N(mean, cov); f is 1, or a vector's or a matrix's form."""

    a: Floats
    b: Floats
    cov: Floats | None
    mean: Floats
    factor: Floats | None


def checked_problem(
    a: ArrayLike,
    b: ArrayLike,
    cov: ArrayLike | None,
    mean: ArrayLike | None,
    linear: ArrayLike | None,
    quadratic: ArrayLike | None,
) -> RatioMatrices:
    """Check sizes and values, naming the argument at fault."""
    if linear is not None and quadratic is not None:
        raise InputError(
            "a linear and a quadratic form are both given.", mend="Give one at a time."
        )
    numerator = _symmetric(a, "a")
    size = len(numerator)
    factor = None
    if linear is not None:
        factor = _vector(linear, "linear", size)
    elif quadratic is not None:
        factor = _symmetric(quadratic, "quadratic", size)
    return RatioMatrices(
        a=numerator,
        b=_symmetric(b, "b", size),
        cov=None if cov is None else _symmetric(cov, "cov", size),
        mean=np.zeros(size) if mean is None else _vector(mean, "mean", size),
        factor=factor,
    )


def _symmetric(given: ArrayLike, argument: str, size: int | None = None) -> Floats:
    matrix, name = _numbers(given, argument), _NAMES[argument]
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1] or not matrix.size:
        raise ShapeError(
            f"{name} must be a square matrix, and is {_shape(matrix)}.", argument=argument
        )
    if len(matrix) > MAX_SIZE:
        raise LimitError(f"{name} has {len(matrix):,} rows, and the limit is {MAX_SIZE:,}.")
    if size is not None and len(matrix) != size:
        raise ShapeError(
            f"{name} is {_shape(matrix)}, but A is {size} by {size}.",
            argument=argument,
            mend="Give matrices of one size.",
        )
    lower = _finite(np.tril(matrix), argument)
    return lower + np.tril(lower, -1).T


def _vector(given: ArrayLike, argument: str, size: int) -> Floats:
    vector = _numbers(given, argument)
    if vector.shape not in {(size,), (size, 1), (1, size)}:
        raise ShapeError(
            f"{_NAMES[argument]} is {_shape(vector)}, but A is {size} by {size}.",
            argument=argument,
            mend=f"Give one row or one column of {size} numbers.",
        )
    return _finite(vector.ravel(), argument)


def _numbers(given: ArrayLike, argument: str) -> Floats:
    try:
        return numbers(_NAMES[argument], given)
    except InputError as error:
        raise ShapeError(error.cause, argument=argument) from None


def _finite(values: Floats, argument: str) -> Floats:
    if np.isfinite(values).all():
        return values
    where = ", ".join(str(index + 1) for index in np.argwhere(~np.isfinite(values))[0])
    raise NonFiniteMatrixError(
        f"element ({where}) of {_NAMES[argument]} is missing or infinite.", argument=argument
    )


def _shape(values: Floats) -> str:
    if values.ndim < 2:
        return f"a list of length {values.size}"
    return " by ".join(map(str, values.shape))
