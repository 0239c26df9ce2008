"""What a study runs next, and who wins."""
