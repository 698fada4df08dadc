"""Giving a project's data back: as a study folder, a workbook, and the inputs of other programs."""
