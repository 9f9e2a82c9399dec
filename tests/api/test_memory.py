"""A size that the caller chooses is answered or refused, under a limit on the process too."""

import subprocess
import sys

import pytest

SCRIPT = """
import resource, sys
import numpy as np
from scipy.sparse import coo_array, csr_array, eye_array
from mod2vqls import *
resource.setrlimit(resource.RLIMIT_AS, (4 << 30, 4 << 30))
one = np.ones((1, 40))
for call in sys.argv[1:]:
    try:
        print(eval(call))
    except InputError as error:
        print("refused" if "of memory" in str(error) else error)
"""

REFUSED = [
    "solve(one, [1], solutions=2**25, method='adaptive')",
    "solve(one, [1], solutions=2**25, method=Variational(optimizer='sweep'))",
    "solve(one, [1], solutions=2**27, method='sparse')",
    "kernel(eye_array(3, 200_000), method='wiedemann')",
    "kernel(csr_array((200_000, 200_000)), method='wiedemann')",
    "kernel(csr_array((200_000, 200_000)))",
    "rank(coo_array((10**9, 10**9)))",
    "rank(np.broadcast_to(1, (10**5, 10**5)))",
    "rank(np.broadcast_to(True, (10**6, 10**6)))",
    "circuits.rotations(10**9)",
    "solve(one[:, :4], [1], method=Variational(shots=2**24), backend='aer')",
    "lightest(csr_array((1, 10**9)), [0])",
    "nearest(csr_array((1, 10**9)), [1])",
    "Decoder(csr_array((1, 3 * 10**7)))",
    "Decoder(np.tile(one, 100)).decode(csr_array((10**7, 1)))",
    "theory.uniform_cost(eye_array(10**6), np.ones(10**6))",
    "study.run('paper', 'out', repeats=10**9)",
    "study.run('scaling', 'out', sizes=[10**6], repeats=1, methods=['gauss'])",
]


@pytest.mark.skipif(sys.platform != "linux", reason="the limit is set the Linux way")
def test_under_four_gigabytes(tmp_path):
    answered = "solve(one, [1], solutions=2**25, method='classical').solutions.shape"
    command = [sys.executable, "-c", SCRIPT, answered, *REFUSED]
    first, *rest = subprocess.check_output(command, cwd=tmp_path, text=True).splitlines()
    assert first in ("(33554432, 40)", "refused")  # Many cores' threads use up the limit.
    assert dict(zip(REFUSED, rest, strict=True)) == dict.fromkeys(REFUSED, "refused")
