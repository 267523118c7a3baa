"""A normal curve, as an example of a user's function. Only `curve` is required."""

import numpy as np

parameters = ["total", "mean", "sd"]


def curve(p, x):
    total, mean, sd = p
    return total / (sd * np.sqrt(2 * np.pi)) * np.exp(-0.5 * ((x - mean) / sd) ** 2)


def gradient(p, x):
    total, mean, sd = p
    f, z = curve(p, x), (x - mean) / sd
    return [f / total, f * z / sd, f * (z * z - 1) / sd]


def start(ages, rates, exposures):
    return [rates.sum(), np.average(ages, weights=rates), 5.0]
