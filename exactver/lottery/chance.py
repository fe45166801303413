"""The draw's only source of chance: a number in [0, 1) whose binary digits come from SHA-256."""

from hashlib import sha256
from itertools import count

from exactver.model.errors import InputError, brief


def read_seed(seed: object) -> bytes:
    if not isinstance(seed, str):
        raise InputError(f"expected text, found {brief(seed)}", "seed")
    if not seed.strip():
        raise InputError("is empty; give a text that nobody could foresee", "seed")
    try:
        return seed.encode()
    except UnicodeEncodeError:
        raise InputError("is not valid Unicode, so others could not repeat the draw", "seed") from None


def block(seed: bytes, number: int) -> bytes:
    return sha256(b"%s:%d" % (seed, number)).digest()


def position(seed: bytes, length: int) -> int:
    """The floor of u * length, where u is 0.(block 0)(block 1)... in binary. It reads as many digits as that takes."""
    digits, bits, numbers = 0, 0, count()
    while True:
        more = block(seed, next(numbers))
        digits, bits = (digits << (8 * len(more))) | int.from_bytes(more, "big"), bits + 8 * len(more)
        least = (digits * length) >> bits
        if (digits + 1) * length <= (least + 1) << bits:
            return least
