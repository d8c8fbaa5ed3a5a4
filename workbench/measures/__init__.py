"""Numbers taken from a solution, one measure a file."""
