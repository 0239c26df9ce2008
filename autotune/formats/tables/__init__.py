"""From a table's cells to its columns, and from those to items, distances or records."""
