"""Death rates in single ages from few or grouped deaths, and life tables."""
