"""The exact optimum from the plain definition: slow, and sharing no code with the engine.

TRACE = ||D W||^2 has a differences at each end that see a tail, and m - 2a - z equal ones between.
Column j of W holds unknown tail weights x_j and a linear function of the main average r. With
multipliers on the constraints, written with plain powers, x_j = Q_j^-1 (V_j' mu - C_j r). That
leaves linear equations in mu and r, which Gaussian elimination solves in fractions.
"""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache

import numpy as np


@dataclass(frozen=True)
class Answer:
    """The table is `numerators / denominator`."""

    numerators: np.ndarray
    denominator: int
    trace: Fraction | None

    @property
    def table(self):
        return (self.numerators / self.denominator).astype(float)

    @property
    def printed(self):
        whole, rest = np.frompyfunc(divmod, 2, 2)(abs(self.numerators) * 10**5, self.denominator)
        return np.sign(self.numerators) * (whole + (2 * rest >= self.denominator))

    @property
    def ties(self):
        return int((self.numerators * 200_000 % (2 * self.denominator) == self.denominator).sum())

    @property
    def printed_trace(self):
        unit = Fraction(10) ** (math.floor(math.log10(self.trace)) - 5)
        return math.floor(self.trace / unit + Fraction(1, 2)) * unit


def integers(values):
    return np.array(values).astype(object)


def lowest_terms(numerators, denominator):
    common = math.gcd(denominator, *numerators.flat) * (1 if denominator > 0 else -1)
    return numerators // common, denominator // common


def total(parts):
    """The sum of (numerators, denominator) pairs."""
    common = math.lcm(*(denominator for _, denominator in parts))
    return lowest_terms(sum(numerators * (common // d) for numerators, d in parts), common)


def solve(matrix, right):
    """matrix^-1 right as (numerators, denominator), for a matrix that needs no pivoting."""
    count = len(matrix)
    rows = [row // math.gcd(*row) for row in np.hstack([matrix, right])]
    for i in range(count):
        for k in range(i + 1, count):
            if rows[k][i]:
                ratio = Fraction(rows[k][i], rows[i][i])
                row = rows[k][i:] * ratio.denominator - rows[i][i:] * ratio.numerator
                rows[k][i:] = row // math.gcd(*row)
    solution, denominator = integers(np.zeros(right.shape, int)), 1
    for i in reversed(range(count)):
        rest = rows[i][count:] * denominator - rows[i][i + 1 : count] @ solution[i + 1 :]
        solution[i], growth = lowest_terms(rest, rows[i][i])
        if growth > 1:
            solution[i + 1 :] *= growth
            denominator *= growth
    return solution, denominator


def folding(a):
    """The matrix that makes the whole main average of its first a + 1 weights."""
    return integers([[int(k == min(j, 2 * a - j)) for k in range(a + 1)] for j in range(2 * a + 1)])


@lru_cache(maxsize=1)
def columns(a, z):
    """Q_j^-1 and Q_j^-1 C_j of each column, and what r costs if no constraint binds the tails.

    All three are over one denominator, which comes last.
    """
    differences = integers(np.diff(np.eye(a + z, dtype=int), z, axis=0))
    gram = differences.T @ differences
    whole = folding(a)
    inverses = []
    for first in range(a + 1):  # the first tail that reaches the column; a for none
        inverse = integers(np.zeros((a, a), int))
        unit = integers(np.eye(a - first, dtype=int))
        inverse[first:, first:], denominator = solve(gram[first:a, first:a], unit)
        inverses.append((inverse, denominator))
    common = math.lcm(*(denominator for _, denominator in inverses))
    inverses = [inverse * (common // denominator) for inverse, denominator in inverses]
    by_column, pulls, cost = [], [], 0
    for j in range(2 * a + z):
        main_rows = integers(np.zeros((z, a + 1), int))
        for k in range(max(j - 2 * a, 0), min(j + 1, z)):
            main_rows[k] = whole[j - k]
        inverse = inverses[min(max(j - a, 0), a)]
        pull = inverse @ gram[:a, a:]
        cost = cost + main_rows.T @ (gram[a:, a:] * common - gram[a:, :a] @ pull) @ main_rows
        by_column.append(inverse)
        pulls.append(pull @ main_rows)
    return np.array(by_column[: 2 * a]), np.array(pulls[: 2 * a]), cost, common


class Oracle:
    """Everything that follows from a, G and z, ready for any m or any given main average."""

    def __init__(self, a, degree, z):
        self.a, self.z = a, z
        self.inverses, self.pulls, cost, self.common = columns(a, z)
        terms = degree + 1
        self.powers = integers([[(j - a) ** s for s in range(terms)] for j in range(2 * a + 1)])
        sums = [
            sum((j - a) ** s * inverse for j, inverse in enumerate(self.inverses))
            for s in range(2 * terms - 1)
        ]
        hankel = np.array([sums[s : s + terms] for s in range(terms)])
        matrix = hankel.transpose(2, 0, 3, 1).reshape(a * terms, a * terms)
        pulled = np.tensordot(self.powers[:-1], self.pulls, (0, 0)).transpose(1, 0, 2)
        # Everything below is linear in (r, 1).
        right = np.column_stack(
            [pulled.reshape(a * terms, a + 1), self.powers[:a].ravel() * self.common]
        )
        self.multipliers, self.scale = solve(matrix, right)
        padded = integers(np.zeros((a + 2, a + 2), int))
        padded[:-1, :-1] = cost
        self.ends = total(
            [(2 * padded, self.common), (2 * right.T @ self.multipliers, self.common * self.scale)]
        )
        inner = np.diff(np.pad(folding(a).astype(int), ((z, z), (0, 1))), z, axis=0)
        self.middle = integers(inner.T @ inner)

    def free(self, m):
        a = self.a
        form = self._form(m)
        constraints = self.powers[:, ::2].T @ folding(a)
        count = len(constraints)
        blank = integers(np.zeros((count, count), int))
        matrix = np.block([[form[:-1, :-1], constraints.T], [constraints, blank]])
        right = np.append(-form[:-1, -1], self.powers[a, ::2])
        solution, denominator = solve(matrix, right[:, None])
        return self._answer(*lowest_terms(solution[: a + 1, 0], denominator), m)

    def given(self, half, m=None):
        denominator = math.lcm(*(weight.denominator for weight in half))
        numerators = np.array([int(weight * denominator) for weight in half], dtype=object)
        return self._answer(numerators, denominator, m)

    def _form(self, m):
        return self.ends[0] + self.middle * ((m - 2 * self.a - self.z) * self.ends[1])

    def _answer(self, half, denominator, m):
        a = self.a
        point = np.array([*half, denominator], dtype=object)
        by_column = self.powers[:-1] @ (self.multipliers @ point).reshape(a, -1).T
        table = integers(np.zeros((2 * a + 1, a + 1), int))
        for j, multipliers in enumerate(by_column):
            table[j, :a] = self.inverses[j] @ multipliers - (self.pulls[j] @ half) * self.scale
        table[:, a] = folding(a) @ half * (self.scale * self.common)
        trace = m and Fraction(point @ self._form(m) @ point, self.ends[1] * denominator**2)
        return Answer(table, denominator * self.scale * self.common, trace)
