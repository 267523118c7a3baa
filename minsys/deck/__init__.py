"""Card decks and tapes in the 1974 formats: reading, checking, running and punching them."""
