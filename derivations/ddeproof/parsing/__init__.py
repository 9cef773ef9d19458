"""From the text that a user types or saves to a problem."""
