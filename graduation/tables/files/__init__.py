"""Bytes and text, from and to the disk."""
