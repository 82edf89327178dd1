"""Sizes beyond which input is refused at once. All are well above real use."""

CAD_FILE_BYTES = 200 * 1024 * 1024
TEXT_FILE_BYTES = 5 * 1024 * 1024
FACES = 100_000
BENDS = 500
NESTING = 32
