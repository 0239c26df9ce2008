"""What is tuned. Each kind of scenario is a `Target`, which a study sets up in its own folder."""
