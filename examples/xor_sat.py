"""XOR-SAT from DIMACS files: an assignment, or a proof that there is none."""

from itertools import product
from pathlib import Path

import mod2vqls as mv


def satisfies(x, path):
    """Read the clauses afresh, and test an assignment against each."""
    lines = [line for line in path.read_text().splitlines() if line.startswith("x")]
    clauses = [[int(word) for word in line[1:].split()[:-1]] for line in lines]
    return all(sum(x[abs(v) - 1] ^ (v < 0) for v in clause) % 2 for clause in clauses)


for name in ("xor_sat.cnf", "xor_unsat.cnf"):
    path = Path(__file__).with_name(name)
    system = mv.read(path)
    result = mv.solve(system, method="adaptive", seed=1)
    if result.status == "solved":
        assert satisfies(result.x.tolist(), path)
        literals = [v if bit else -v for v, bit in enumerate(result.x, 1)]
        print(f"{name}: satisfiable by", *literals)
    else:
        assert not any(satisfies(x, path) for x in product((0, 1), repeat=system.A.shape[1]))
        clauses = [number for number, bit in enumerate(result.certificate, 1) if bit]
        print(f"{name}: unsatisfiable, since clauses {clauses} add up to 0 = 1")
