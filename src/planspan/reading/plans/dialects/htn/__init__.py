"""HTN planners that do not run in Lisp."""
