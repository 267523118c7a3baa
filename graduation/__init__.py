"""The numeric engine that glid and minsys share."""

__version__ = "1.0.0"
