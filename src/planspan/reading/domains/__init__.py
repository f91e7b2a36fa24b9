"""Domains and problems of JSHOP2, SHOP2, SHOP3, PDDL and HDDL, read into one set of types.
It may import the modules at the top of `reading`, and `core`.
"""
