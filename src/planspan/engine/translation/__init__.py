"""From tasks with dependent durations to expressions whose parts are independent.
It may import `network` and what that may.
"""
