"""Trees and graphs to CDF bounds. Internal: the public names are in `planspan`."""
