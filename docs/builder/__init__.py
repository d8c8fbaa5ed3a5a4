"""What makes a site of the manual, in `make docs`. Open `conf.py` first: it has Sphinx's settings.

`reference.py` writes the reference. Its pages come from the code, through `api.py`, `commands.py`,
`config_keys.py` and `built_ins.py`, which share `writing.py`.

The pages are plain Markdown, and hold nothing for Sphinx alone. So `navigation.py` makes the menus from their
links, `links.py` leads each name in them to its page, and `formulas.py` sets their subscripts and exponents.
"""
