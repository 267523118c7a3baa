"""Vectors of fractions over one denominator, and their exact projection on polynomials."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from typing import Self

import numpy as np
from numpy.typing import NDArray

from graduation.arrays import Floats

Integers = NDArray[np.object_]  # Python's own, which never overflow


@dataclass(frozen=True)
class Rationals:
    """`numerators / denominator`: far quicker than one `Fraction` an entry."""

    numerators: Integers
    denominator: int

    @classmethod
    def of(cls, values: Iterable[Fraction | float]) -> Self:
        fractions = [Fraction(value) for value in values]
        common = math.lcm(*(value.denominator for value in fractions))
        numerators = [value.numerator * (common // value.denominator) for value in fractions]
        return cls(np.array(numerators, dtype=object), common)

    def __add__(self, other: "Rationals") -> "Rationals":
        common = math.lcm(self.denominator, other.denominator)
        mine, theirs = common // self.denominator, common // other.denominator
        return Rationals(self.numerators * mine + other.numerators * theirs, common)

    def __mul__(self, factor: Fraction | int) -> "Rationals":
        return Rationals(self.numerators * factor.numerator, self.denominator * factor.denominator)

    def __sub__(self, other: "Rationals") -> "Rationals":
        return self + other * -1

    def dot(self, other: "Rationals") -> Fraction:
        return Fraction(self.numerators @ other.numerators, self.denominator * other.denominator)

    def largest(self) -> Fraction:
        return Fraction(max(map(abs, self.numerators)), self.denominator)

    def reduced(self) -> "Rationals":
        common = math.gcd(self.denominator, *self.numerators)
        return Rationals(self.numerators // common, self.denominator // common)

    def floats(self) -> Floats:
        """The nearest doubles."""
        return np.array(self.numerators / self.denominator, dtype=float)

    def projected(self, degree: int) -> "Rationals":
        """The least-squares polynomial through these values, taken as equally spaced."""
        polynomials, shares, common = _discrete_chebyshev(len(self.numerators), degree)
        coefficients = (polynomials @ self.numerators) * shares
        return Rationals(coefficients @ polynomials, self.denominator * common)


def zeros(length: int) -> Integers:
    return np.zeros(length, dtype=object)


def difference_stencil(order: int) -> Integers:
    """The coefficients of a forward difference."""
    return np.array([(-1) ** (order - k) * math.comb(order, k) for k in range(order + 1)], object)


@lru_cache(maxsize=256)
def _discrete_chebyshev(count: int, degree: int) -> tuple[Integers, Integers, int]:
    """The orthonormal polynomials on `count` points, scaled to whole numbers, one a row.

    One over the squared length of row k is `shares[k] / common`.
    """
    x = np.array(range(1 - count, count, 2), dtype=object)
    rows = [zeros(count), zeros(count) + 1]
    for k in range(degree):
        rows.append(((2 * k + 1) * x * rows[-1] - k * (count**2 - k**2) * rows[-2]) // (k + 1))
    polynomials = np.array([row // math.gcd(*row) for row in rows[1:]])
    squares = (polynomials * polynomials).sum(axis=1)
    common = math.lcm(*squares)
    return polynomials, common // squares, common
