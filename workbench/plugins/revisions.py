"""Declared revisions. Code that has one outdates its rows when the number changes, and not when it is edited.

Every built-in has a revision. tests/test_revisions.py holds its answers beside that number.
"""

from collections.abc import Mapping

from workbench.legacy.fingerprints import FIRST_FINGERPRINTS
from workbench.support.digests import digest


def revision_fingerprint(name: str, revisions: Mapping[str, int]) -> str:
    """A hash of some code that changes exactly when one of its revisions does.

    Parameters
    ----------
    name
        What the code is, such as "algorithm shortcut".
    revisions
        The revision of each part that its answers depend on, by the part's name.
    """
    # Parts at revision 1 are left out, so that adding a new built-in outdates nothing.
    revised = {part: revision for part, revision in sorted(revisions.items()) if revision != 1}
    if not revised and name in FIRST_FINGERPRINTS:
        return FIRST_FINGERPRINTS[name]
    return digest(name, revised)
