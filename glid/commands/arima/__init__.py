"""`glid arima`: from a user's series to a model, its report and its saved state."""
