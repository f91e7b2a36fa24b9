"""`improve`: a search for a valid plan that is likelier to meet its deadline.

Nothing here is trusted: what the search proposes is written out, read back, checked and bounded as
any other plan is. It may import `scoring` and all below it.
"""
