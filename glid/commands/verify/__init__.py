"""`glid verify`: the published examples, recomputed."""
