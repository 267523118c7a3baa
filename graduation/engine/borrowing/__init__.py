"""Poisson counts whose log rates have a Gaussian prior: around a shape, a surface or other regions.

Fertility and mortality differ only in their priors. Variances come from the evidence, and errors
from Laplace's approximation.
"""
