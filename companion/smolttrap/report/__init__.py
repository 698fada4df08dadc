"""The report of a day or a season, as one HTML file."""
