"""From arrays of numbers to checked points and distances."""
