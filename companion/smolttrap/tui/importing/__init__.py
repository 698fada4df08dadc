"""Importing tables: choosing them, seeing how they would be read, and putting that right."""
