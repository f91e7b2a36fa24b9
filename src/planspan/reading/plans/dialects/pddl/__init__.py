"""Planners for PDDL: their terminal output, and the comments in the files that they save."""
