"""Moving averages: their weights, and graduation with them."""

from graduation.engine.averages.mains import henderson, spencer
from graduation.engine.averages.musgrave import musgrave_weights
from graduation.engine.averages.optimal import optimal_weights
from graduation.engine.averages.weights import Weights

__all__ = ["Weights", "henderson", "musgrave_weights", "optimal_weights", "spencer"]
