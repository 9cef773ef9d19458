"""The stages of a proof, each a function from values to a frozen result."""
