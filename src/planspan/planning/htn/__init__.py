"""The search for a decomposition that yields a given plan.
It may import `execution` and what that may.
"""
