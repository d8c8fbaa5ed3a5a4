"""Sweeps: config, plan, execution, store and summary."""
