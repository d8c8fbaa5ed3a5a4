"""SHORTCUT's worst instances for γ ≤ 0.6823, and bad ones above.

For their analysis, see docs/proofs/shortcut-lower-bounds.md.
"""

from collections.abc import Sequence

import numpy as np
import scipy.linalg

from workbench.errors import Declined
from workbench.generator.jump_search import good_jumps
from workbench.generator.jumps import Jumps, checked_jumps, step_weights
from workbench.plugins.declaration import family
from workbench.support.checks import check_flag, check_number
from workbench.tours import Weights

# The ε of the proof. It costs the ratio about as much.
_TIE_BREAK = 1e-6


@family(source="the project's, and not peer-reviewed", sharp=True, rank=10, revision=1)
def circulant(
    n: int, gamma: float, jumps: Sequence[int] | None = None, effort: float = 1, lifted: bool = False
) -> Weights:
    """Weights that depend only on v − u mod n, but for a tie-break. The ring 0, 1, …, n − 1 weighs about n.

    At depth d of SHORTCUT's recursion, the minimum cover consists of arcs with v − u = ±`jumps[d]`. The tour
    that comes out has to use sums of several jumps, and those are heavy.

    Each factor 2 of n allows one more jump. Up to γ = 0.6823, take n = 20, 28, 36, …; above it, a power of
    two from 256 on. For odd n SHORTCUT's ratio is 1.

    Parameters
    ----------
    jumps
        1, an odd multiple of 2, an odd multiple of 4, and so on, such as [1, 502, 292, 376] for n = 512. The
        last has just that power of two as its greatest common divisor with n. By default, good ones are
        searched for. In a config, put the list inside a list.
    effort
        Multiplies the length of that search, which takes a few seconds at n = 1,024. It always finds the same
        jumps, but they need not be the best.
    lifted
        Make each jump as heavy as it can be while it remains the cover. From γ = 0.9 on that raises the
        ratio.

    Examples
    --------
    >>> import workbench as wb
    >>> instance = wb.generate("circulant", n=100, gamma=0.6)
    >>> round(wb.solve(instance, "shortcut").ratio, 5)
    1.205
    """
    if gamma >= 1:
        raise Declined("circulant needs a gamma below 1")
    effort = check_number("effort", effort, 0)
    lifted = check_flag("lifted", lifted)
    chosen = good_jumps(n, gamma, lifted, effort) if jumps is None else checked_jumps(jumps, n)

    # scipy takes the first column, and the steps are the first row.
    weights = scipy.linalg.circulant(step_weights(n, gamma, chosen, lifted)).T
    return weights + _TIE_BREAK * _preferences(n, gamma, chosen)


def _preferences(n: int, gamma: float, jumps: Jumps) -> Weights:
    """The Q of the proof: it rises from 1 to 2γ along the covers, each arc before its reverse."""
    *pairing_jumps, last_jump = jumps
    nodes = np.arange(n)
    # Each entry has the tails and the heads of some arcs.
    preferred = []
    for depth, jump in enumerate(pairing_jumps):
        binary_digit = nodes // 2**depth % 2
        tails = nodes[binary_digit == 0]
        heads = (tails + jump) % n
        preferred += [(tails, heads), (heads, tails)]
    preferred.append((nodes, (nodes + last_jump) % n))

    preferences = np.full((n, n), 2 * gamma)
    values = np.linspace(1, 2 * gamma, len(preferred), endpoint=False)
    for (tails, heads), value in zip(preferred, values, strict=True):
        preferences[tails, heads] = value
    return preferences
