"""Seeded Monte Carlo runs, and confidence bands around them. Nothing here is a certain bound.
It may import `translation` and what that may. Only `compiled_runs` imports Numba.
"""
