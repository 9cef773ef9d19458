"""The kind `published`: the radii-polynomial proof for Wright's equation."""
