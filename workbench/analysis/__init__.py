"""From rows to summaries and comparisons."""
