"""Files for programs: batch rows, and writing a file in one step.
It may import `terminal` and `text`.
"""
