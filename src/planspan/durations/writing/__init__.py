"""The text of models for users to keep: a starter, and a model fitted to an execution log.
It may import the rest of `durations`, `reading` and `core`.
"""
