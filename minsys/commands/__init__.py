"""One module for each command of minsys."""
