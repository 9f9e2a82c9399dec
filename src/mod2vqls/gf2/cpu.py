"""The choices that depend on the CPU, and the one setting that overrides them.

MOD2VQLS_KERNEL=portable chooses as a CPU without GFNI does, and MOD2VQLS_KERNEL=gfni as one with
it. The instruction itself runs only where it exists.
"""

import os

from mod2vqls.gf2.simd import cpu_features

_GFNI_FEATURES = {"+gfni", "+avx512f", "+avx512bw", "+avx512vbmi"}


def _setting() -> str:
    return os.environ.get("MOD2VQLS_KERNEL", "").lower()


def runs_gfni() -> bool:
    return cpu_features() >= _GFNI_FEATURES and _setting() != "portable"


def plans_for_gfni() -> bool:
    """Whether estimates of time, and so the choice of a method, count on it."""
    return _setting() == "gfni" or runs_gfni()


def has_wide_lanes() -> bool:
    """Whether the decoder fills 512 bits."""
    return _setting() == "gfni" or (_setting() != "portable" and "+avx512bw" in cpu_features())
