"""Declared revisions. Code that has one outdates its rows when the number changes, and not when it is edited.

Every built-in has a revision. tests/test_revisions.py holds its answers beside that number.
"""

from collections.abc import Mapping

from workbench.plugins.first_marks import FIRST_MARKS
from workbench.support.digests import digest


def mark(name: str, revisions: Mapping[str, int]) -> str:
    """What stands for some code in a fingerprint. It changes exactly when one of the revisions does.

    Parameters
    ----------
    name
        What the code is, such as "algorithm shortcut".
    revisions
        The revision of each part that its answers depend on, by the part's name.
    """
    # Parts at revision 1 are left out, so that adding a new built-in outdates nothing.
    revised = {part: revision for part, revision in sorted(revisions.items()) if revision != 1}
    if not revised and name in FIRST_MARKS:
        return FIRST_MARKS[name]
    return digest(name, revised)
