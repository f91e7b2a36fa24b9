"""Local search over sequences of steps, whatever they are steps of: their timing, the moves that
reorder them, and the objective. It imports nothing else of `improving`.
"""
