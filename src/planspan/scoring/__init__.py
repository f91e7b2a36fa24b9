"""Evaluating, ranking, batches, monitoring. Internal: the public names are in `planspan`."""
