"""What waits for what: task trees, task graphs and event graphs. It may import `laws`."""
