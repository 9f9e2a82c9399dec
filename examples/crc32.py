"""Four bytes in the middle of a message that give it any CRC-32 that you choose."""

import zlib

import mod2vqls as mv

BEFORE, AFTER, WANTED = b"any text ", b" and any more", 0xDEADBEEF


def crc32(data):
    """The usual loop. It runs on bytes, and unchanged on a list that also holds words."""
    crc = 0xFFFFFFFF
    for byte in data:
        crc ^= byte
        for _ in range(8):
            crc = crc >> 1 ^ 0xEDB88320 & -(crc & 1)
    return crc ^ 0xFFFFFFFF


patch = mv.unknowns(8, 8, 8, 8)
system = mv.equations(crc32([*BEFORE, *patch, *AFTER]) == WANTED)
result = mv.solve(system, method="classical")

message = BEFORE + bytes(byte.value(result.x) for byte in patch) + AFTER
assert zlib.crc32(message) == WANTED
print(f"{message} has the CRC-32 {zlib.crc32(message):#x}")
