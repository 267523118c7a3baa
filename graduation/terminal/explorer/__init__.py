"""The full-screen view that both programs share."""
