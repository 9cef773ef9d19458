"""From the text that a user types to a problem."""
