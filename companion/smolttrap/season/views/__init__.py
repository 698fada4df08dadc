"""A season arranged for looking at."""
