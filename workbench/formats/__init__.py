"""Instances to and from files, tables and graphs."""
