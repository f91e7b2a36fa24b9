"""From bytes to plans, domains, models and task files, with errors that name file and line.
It imports only `core`.
"""
