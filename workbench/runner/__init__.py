"""Sweeps: from a config to a plan, and from a plan to rows."""
