"""From a table of text to series of numbers."""
