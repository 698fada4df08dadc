"""A gauging station's files, as the flow of each day."""
