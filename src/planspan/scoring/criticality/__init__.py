"""Critical paths in sampled runs: what decides the makespan. Nothing here is a bound.
It may import `scoring.evaluation` and `engine`.
"""
