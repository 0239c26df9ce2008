"""What a study is asked to do, what it has stored, and how that is encoded for the model."""
