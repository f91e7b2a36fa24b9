"""Bytes to plans, domains and task files. Internal: the public names are in `planspan`."""
