"""`glid trend`: polynomial regression and trend components."""
