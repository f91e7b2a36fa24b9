"""Tables, JSON, plots and HTML. Internal: the public names are in `planspan`."""
