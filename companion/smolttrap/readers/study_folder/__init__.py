"""A study folder: `catch.csv`, `trials.csv` and the tables that may go with them."""
