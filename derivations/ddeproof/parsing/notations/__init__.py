"""Other notations, each translated into the tokens of ours, so that one grammar gives the meaning."""
