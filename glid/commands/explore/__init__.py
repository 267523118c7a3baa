"""glid explore: graduations in the full-screen view."""
