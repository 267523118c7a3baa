"""Moving averages: their weights, and graduation with them."""

from graduation.averages.mains import henderson, spencer
from graduation.averages.musgrave import musgrave_weights
from graduation.averages.optimal import optimal_weights
from graduation.averages.weights import Weights

__all__ = ["Weights", "henderson", "musgrave_weights", "optimal_weights", "spencer"]
