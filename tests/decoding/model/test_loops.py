from itertools import combinations

import numpy as np

from mod2vqls.decoding.model.loops import short_loops
from mod2vqls.inputs.matrices import matrix_of


def test_every_loop_of_three_or_four_nodes_is_listed_at_each():
    rng, count = np.random.default_rng(0), 0
    for _ in range(20):
        checks = rng.choice(np.arange(1, 64), 14, replace=False)
        labels = (rng.random(14) < 0.2).astype(np.uint64)
        by_node = matrix_of(checks[:, None] >> np.arange(6) & 1).sparse()
        starts, others = short_loops(by_node, labels)
        effects = checks | labels.astype(int) << 6
        sets = [*combinations(range(14), 3), *combinations(range(14), 4)]
        loops = {frozenset(s) for s in sets if not np.bitwise_xor.reduce(effects[[*s]])}
        for node in range(14):
            listed = others[starts[node] : starts[node + 1]].tolist()
            assert {frozenset([node, *rest]) for rest in listed} == {s for s in loops if node in s}
        count += len(loops)
    assert count > 100
