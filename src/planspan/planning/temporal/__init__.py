"""Temporal plans: running durative actions and timed literals at the times a planner printed.
It may import `checking` and what that may.
"""
