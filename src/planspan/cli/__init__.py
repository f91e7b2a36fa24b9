"""The command line: a module per command. It parses options, calls `scoring` and prints by
`report`. It may import any other folder.
"""
