"""What all kinds of certificate share. See docs/verifier.md."""
