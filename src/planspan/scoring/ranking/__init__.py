"""Which of several plans is best, and at which deadlines. It may import `inputs`."""
