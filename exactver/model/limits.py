"""Limits on input, far above real use, so that absurd input is refused before it fills the memory."""

MAX_FILE_BYTES = 500_000_000
MAX_AGENTS = 1_000_000
MAX_OBJECTS = 1_000_000
MAX_PAIRS = 50_000_000
# The closure of a partial order takes up to the cube of this.
MAX_PARTIAL_OBJECTS = 1_000
MAX_NESTING = 50
MAX_DIGITS = 100_000
MAX_EXPONENT = 10_000
