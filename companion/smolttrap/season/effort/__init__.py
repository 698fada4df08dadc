"""How much of each day a trap fished. Agency tables are worked out by the same rules as records."""
