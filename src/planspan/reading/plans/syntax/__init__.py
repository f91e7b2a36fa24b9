"""What the dialects share: how to state a rule, and how to parse terms and lists of steps.

Imports `blocks`, and no dialect.
"""
