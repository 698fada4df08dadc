"""From a project's records to a study."""
