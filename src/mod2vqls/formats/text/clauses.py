"""Find the XORs that groups of plain clauses spell out."""

from typing import Any

import numpy as np


def find_xors(literals: Any, clause: Any, is_xor: Any) -> tuple[Any, Any, Any]:
    """Which clauses stand for an equation, which are not linear, and the equations' literals.

    `clause` numbers each literal's clause. The 2^(k-1) clauses on k variables whose minus signs
    have the same parity say together what the first of them says as an XOR line.
    """
    plain = np.flatnonzero(~is_xor[clause])
    keys = (clause[plain].astype(np.int64) << 32) | (np.abs(literals[plain]) << 1)
    keys, first = np.unique(keys | (literals[plain] < 0), return_index=True)
    plain = plain[first]  # In order of clause and variable, without repeated literals.
    always_true = np.zeros_like(is_xor)
    always_true[keys[1:][keys[1:] >> 1 == keys[:-1] >> 1] >> 32] = True
    lengths = np.bincount(clause[plain], minlength=len(is_xor))
    offsets = np.cumsum(lengths) - lengths

    is_row = is_xor | (lengths <= 1)
    others = ~is_row & ~always_true
    for length in np.unique(lengths[others]).tolist():
        members = np.flatnonzero(others & (lengths == length))
        if len(members) >> min(length - 1, 62) == 0:
            break
        table = literals[plain[offsets[members, None] + np.arange(length)]]
        leaders, covered = _full_groups(table)
        is_row[members[leaders]] = True
        others[members[covered]] = False

    kept = is_xor[clause]
    kept[plain] = is_row[clause[plain]]
    return is_row, others, kept


def _full_groups(table: Any) -> tuple[Any, Any]:
    """Among clauses of one length: the first of each complete group, and all in such groups."""
    length = table.shape[1]
    minus = table < 0
    signs = minus @ (1 << np.arange(length))
    keys = np.column_stack([minus.sum(axis=1, dtype=np.int32) & 1, np.abs(table)])
    order = np.lexsort([signs, *keys.T])
    keys, signs = keys[order], signs[order]
    opens = np.append(True, (keys[1:] != keys[:-1]).any(axis=1))
    distinct = opens | np.append(True, signs[1:] != signs[:-1])
    group = np.cumsum(opens) - 1
    full = np.bincount(group[distinct]) == 2 ** (length - 1)
    return np.minimum.reduceat(order, np.flatnonzero(opens))[full], order[full[group]]
