"""A model applied to a plan: each action's duration and the objects that it holds.
`timer` times one action, `timing` a plan, and `writing` writes models for users to keep.
It may import `planning`, `reading` and `core`.
"""
