"""minsys explore: fits in the full-screen view."""
