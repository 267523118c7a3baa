"""One module for each command of glid."""
