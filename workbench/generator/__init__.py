"""Families of metrics, and the sharpenings that make Δ(γ) instances of them."""
