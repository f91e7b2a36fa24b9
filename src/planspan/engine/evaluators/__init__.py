"""The ways to compute an expression's law: exactly, on a grid, as atom lists, or by sampling.
It may import `translation` and what that may.
"""
