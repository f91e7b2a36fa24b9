"""Replaying and decomposing a plan. Internal: the public names are in `planspan`."""
