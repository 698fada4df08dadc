"""Drafting a recipe from what the tables show, and the questions that they leave open."""
