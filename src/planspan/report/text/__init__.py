"""Figures and labels in words, shared by the terminal, the charts and the page.
It imports no other folder of `report`.
"""
