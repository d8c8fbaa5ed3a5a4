"""The files that `workbench init` writes."""
