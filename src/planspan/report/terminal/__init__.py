"""What each command prints for a person. It may import `text`."""
