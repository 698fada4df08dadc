"""The tables of surveys, a module for each kind."""
