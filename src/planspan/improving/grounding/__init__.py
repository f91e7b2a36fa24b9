"""A domain grounded on demand: what a task or an action can do in a state, proved once and then
looked up. It may import `search`.
"""
