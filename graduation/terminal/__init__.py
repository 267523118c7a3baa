"""Prompts, progress, reports, plots and error display that both programs share."""
