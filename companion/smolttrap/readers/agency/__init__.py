"""Agencies' own tables: a row for each visit, each fish or batch, and each release."""
