"""Rows on disk, and the migrations between formats."""
