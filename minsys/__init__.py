"""The minsys program. It has no Python API: that is the package `graduation`."""
