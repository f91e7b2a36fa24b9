"""Running a plan's actions, and what each reads, writes and costs.
It may import `logic` and what that may.
"""
