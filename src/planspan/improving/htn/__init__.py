"""The plans of an HTN problem: forward decomposition, and the moves from one plan to another.
It may import `grounding` and `search`.
"""
