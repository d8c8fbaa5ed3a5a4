"""The study that `workbench init` writes. Open `experiment.toml` first, and then `mine.py`.

Those two are copied as they are, by `study.py`.
"""
