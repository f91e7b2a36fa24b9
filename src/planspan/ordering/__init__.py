"""A plan to precedence edges. Internal: the public names are in `planspan`."""
