"""The command line. Internal: the public names are in `planspan`."""
