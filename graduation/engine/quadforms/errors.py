"""The ways in which the matrices of a ratio can be wrong."""

from graduation.errors import InputError


class MatrixError(InputError):
    """An unusable matrix or vector; `argument` is its keyword in `ratio_moments`."""

    def __init__(self, cause: str, *, argument: str = "", mend: str = "") -> None:
        super().__init__(cause, mend=mend)
        self.argument = argument


class ShapeError(MatrixError):
    """A matrix is not square, or the sizes disagree."""


class NonFiniteMatrixError(MatrixError):
    """A number that is needed is missing or infinite."""


class NotPositiveDefiniteError(MatrixError):
    """The covariance matrix is singular or indefinite."""


class IndefiniteDenominatorError(MatrixError):
    """B has a negative eigenvalue."""


class NullDenominatorError(MatrixError):
    """B is zero."""


class NoMomentsError(InputError):
    """None of the moments asked for exists."""
