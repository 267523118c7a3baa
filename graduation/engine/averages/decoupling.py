"""The change of unknowns that lets each tail be optimised alone.

Of the m - z differences that TRACE sums, m - 2a - z see only the main average, and a at each end
see a tail. Completing the square in tail a, then a - 1, ... rewrites those a as

    sum over t of weight[t] * || sum over k of c[t, k] * (row k of W) ||^2,

where term t holds tail t, the z tails before it and the first z main rows. Earlier tails are
shorter, so tail t can set the first a + t entries of its term freely, apart from the G + 1
moments that the constraints fix. The shortest vector with given moments is a polynomial: the
tails follow one from another by projection, and Lindberg's matrix Q is never formed.
"""

from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache

import numpy as np

from graduation.engine.averages.rationals import Integers, Rationals, difference_stencil


@dataclass(frozen=True)
class Term:
    """One completed square, both ends counted. `on_tails` ends with the term's own tail."""

    weight: Fraction
    on_tails: Integers
    on_main: Integers


@lru_cache(maxsize=128)
def decoupled_terms(a: int, z: int) -> tuple[Term, ...]:
    """The a terms, outermost first, by exact elimination without division."""
    stencil = difference_stencil(z)
    gram = np.zeros((a + z, a + z), dtype=object)
    for first in range(a):
        gram[first : first + z + 1, first : first + z + 1] += np.outer(stencil, stencil)
    rows = [Rationals(row, 1) for row in gram]
    terms = []
    for t in reversed(range(a)):
        row = rows[t].numerators
        for k in range(max(t - z, 0), t):
            multiple = Fraction(rows[k].numerators[t], row[t] * rows[k].denominator)
            rows[k] = (rows[k] - Rationals(row, 1) * multiple).reduced()
        terms.append(Term(Fraction(2, row[t] * rows[t].denominator), row[: t + 1], row[a:]))
    return tuple(reversed(terms))
