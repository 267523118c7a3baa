"""Numerical methods: arrays in, frozen results out. No files, and no printing."""
