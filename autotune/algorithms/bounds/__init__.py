"""Upper bounds, and exact answers where those are quick."""
