"""What a proof says, read from its certificate."""
