"""Slow, literal versions of the wire formats, written from their specifications, to set against ours."""

import math


def gdl90_checksum(message):
    """Section 2.2.3, table and all."""
    table = []
    for index in range(256):
        crc = index << 8
        for _ in range(8):
            crc = (crc << 1 ^ (0x1021 if crc & 0x8000 else 0)) & 0xFFFF
        table.append(crc)
    crc = 0
    for byte in message:
        crc = table[crc >> 8] ^ (crc << 8 & 0xFFFF) ^ byte
    return bytes([crc & 0xFF, crc >> 8])


def gdl90_frame(message):
    pairs = ([0x7D, byte ^ 0x20] if byte in (0x7D, 0x7E) else [byte] for byte in message + gdl90_checksum(message))
    return bytes([0x7E, *(byte for pair in pairs for byte in pair), 0x7E])


def gdl90_message(frame):
    clear = frame[1:-1].replace(b"\x7d\x5e", b"\x7e").replace(b"\x7d\x5d", b"\x7d")
    assert gdl90_frame(clear[:-2]) == frame
    return clear[:-2]


def gdl90_report(message):
    """Figure 2, digit by digit."""
    digits = {}
    for letter, digit in zip("staaaaaallllllnnnnnndddmiqhhhvvvkkee", message[1:].hex(), strict=False):
        digits[letter] = digits.get(letter, "") + digit

    def signed(letter):
        return int(digits[letter], 16) - (16 ** len(digits[letter]) if digits[letter][0] >= "8" else 0)

    return {
        "address": int(digits["a"], 16),
        "latitude_deg": signed("l") * 180 / 2**23,
        "longitude_deg": signed("n") * 180 / 2**23,
        "altitude_ft": int(digits["d"], 16) * 25 - 1000,
        "flags": int(digits["m"], 16),
        "integrity": int(digits["i"], 16),
        "speed_kt": int(digits["h"], 16),
        "climb_ft_min": signed("v") * 64,
        "track_deg": int(digits["k"], 16) * 360 / 256,
        "callsign": message[19:27].decode(),
    }


def squitter(address, content, first_byte=0x8D):
    """A 112-bit Mode S frame with its parity."""
    head = (first_byte << 24 | address) << 56 | content
    remainder = head << 24
    for bit in range(111, 23, -1):
        if remainder >> bit & 1:
            remainder ^= 0x1FFF409 << (bit - 24)
    return (head << 24 | remainder).to_bytes(14, "big")


def position_squitter(address, latitude_deg, longitude_deg, odd):
    """At 38,000 ft, by compact position reporting."""
    height_deg = 360 / (60 - odd)
    north = math.floor(2**17 * (latitude_deg % height_deg) / height_deg + 0.5)
    rounded_rad = math.radians(height_deg * (north / 2**17 + latitude_deg // height_deg))
    zones = math.floor(math.tau / math.acos(1 - (1 - math.cos(math.pi / 30)) / math.cos(rounded_rad) ** 2))
    width_deg = 360 / max(zones - odd, 1)
    east = math.floor(2**17 * (longitude_deg % width_deg) / width_deg + 0.5)
    return squitter(address, 0x58C38 << 36 | odd << 34 | north % 2**17 << 17 | east % 2**17)


def beast(payload, counter=0, signal=0x1A):
    kind = {2: b"1", 7: b"2", 14: b"3"}[len(payload)]
    return b"\x1a" + kind + (counter.to_bytes(6, "big") + bytes([signal]) + payload).replace(b"\x1a", b"\x1a\x1a")
