"""Plain values shared by every stage. Internal: the public names are in `planspan`."""
