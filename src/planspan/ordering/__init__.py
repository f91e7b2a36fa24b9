"""Deordering: from a planner's total order to the precedence constraints that matter.
It may import `durations`, `planning`, `reading` and `core`.
"""
