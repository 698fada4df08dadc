"""Changing what a project says, without changing a record."""
