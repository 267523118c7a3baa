"""`glid moments`: exact moments of a ratio of quadratic forms."""
