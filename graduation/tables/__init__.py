"""Users' files, in and out. Import the module you need: some load NumPy, and some must not."""
