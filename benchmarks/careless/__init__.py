"""The careless crew: simulated seasons keyed into the real firmware with slips, and held to a true ledger."""
