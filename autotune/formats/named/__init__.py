"""A file for each format that has a name. `registry` lists those of text."""
