"""A model applied to a plan: each action's duration and the objects that it holds.
It may import `planning`, `reading` and `core`.
"""
