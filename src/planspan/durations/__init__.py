"""An action's duration and what it holds. Internal: the public names are in `planspan`."""
