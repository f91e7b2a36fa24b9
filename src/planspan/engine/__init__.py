"""From a task tree or graph to certain bounds on its CDF. `methods` is the way in.
It knows nothing of planners or files, and imports only `core`.
"""
