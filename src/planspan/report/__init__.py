"""Results as people and programs read them. Nothing here computes a bound.
It may import `scoring` and what that may.
"""
