"""Plain, immutable values that every stage shares: durations, tasks, plans, results and errors.
It imports nothing else of planspan.
"""
