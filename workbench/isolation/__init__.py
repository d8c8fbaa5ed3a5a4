"""Runs code in processes that may hang or die without harm to the caller."""
