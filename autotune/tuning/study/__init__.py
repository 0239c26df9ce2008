"""What a study is asked to do, and what it has stored."""
