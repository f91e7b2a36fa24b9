"""The steps that several commands take: parsing, loading plans, naming options that go unused, and
saving pictures. It imports no command.
"""
