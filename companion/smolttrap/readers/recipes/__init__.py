"""A recipe: the description of how each table of a source is read."""
