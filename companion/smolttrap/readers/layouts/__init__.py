"""Following a recipe: from tables in any layout to a study, or to strata."""
