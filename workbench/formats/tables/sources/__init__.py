"""Step 1: from a text, a workbook or a DataFrame to a grid of typed cells. Open `delimited.py` first.

`splitting.py` cuts a text into cells. `workbooks.py` gives a grid for each sheet, and `sheet_xml.py` finds
what its library hides. `dataframes.py` gives a frame's grid. Both use `objects.py`, which makes a grid of
values that are typed already.
"""
