"""From a study's days and trials to strata."""
