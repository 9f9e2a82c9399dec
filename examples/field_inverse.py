"""An inverse in GF(2^m) as a linear system: multiplying by a is linear, so solve a * x = 1."""

import mod2vqls as mv

AES = 0x11B  # t^8 + t^4 + t^3 + t + 1
NIST_163 = 1 << 163 | 0b11001001  # t^163 + t^7 + t^6 + t^3 + 1


def multiply(a, b, modulus):
    """The product of two field elements; bit i is the coefficient of t^i."""
    product = 0
    for bit in f"{b:b}":
        product = product << 1 ^ (a if bit == "1" else 0)
        product = min(product, product ^ modulus)
    return product


def inverse(a, modulus, method):
    m = modulus.bit_length() - 1
    columns = [multiply(a, 1 << j, modulus) for j in range(m)]
    A = [[column >> i & 1 for column in columns] for i in range(m)]
    result = mv.solve(A, [1] + [0] * (m - 1), method=method, seed=1)
    x = sum(int(bit) << j for j, bit in enumerate(result.x))
    print(f"GF(2^{m}): 1 / {a:#x} = {x:#x} ({method}, {result.executions} executions)")
    return x


assert inverse(0x53, AES, "rotations") == 0xCA

a = 0x123456789ABCDEF0123456789ABCDEF012345678
assert multiply(a, inverse(a, NIST_163, "adaptive"), NIST_163) == 1
