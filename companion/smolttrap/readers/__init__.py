"""From a programme's files to a study."""
