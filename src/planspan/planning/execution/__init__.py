"""Running a plan's actions, and which facts each reads and writes.
It may import `logic` and what that may.
"""
