"""What a table means: decided from all of it, and checked against its numbers."""
