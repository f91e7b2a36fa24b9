"""Domains and problems: JSHOP2, SHOP2, SHOP3, PDDL and HDDL, read into one set of types."""
