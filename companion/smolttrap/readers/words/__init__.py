"""What programmes call their columns, fish, events and the states of a trap."""
