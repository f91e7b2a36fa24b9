"""The plans made of some of a PDDL plan's actions, in another order.
It may import `grounding` and `search`.
"""
