"""`glid weights`: the table of the dialogue, without the dialogue."""
