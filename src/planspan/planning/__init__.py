"""A plan against its domain and problem: is it valid, and by which task tree?
`settings` is the way in. It may import `reading` and `core`.
"""
