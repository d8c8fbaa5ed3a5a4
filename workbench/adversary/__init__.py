"""The search for worst instances, and their certificates."""
