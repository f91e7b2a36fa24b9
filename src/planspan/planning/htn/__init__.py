"""The searches for a decomposition that yields a given plan: `recovery` and `emulation`.
It may import `execution` and what that may.
"""
