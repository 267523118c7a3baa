"""The parts of `glid smooth`: the request, the work on each series, and its forms of output."""
