"""Studies inside a project: all or nothing, and never the same fish twice."""
