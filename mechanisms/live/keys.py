"""Secret keys and short codes."""

import hashlib
import secrets

_ALPHABET = "23456789ABCDEFGHJKMNPQRSTUVWXYZ"
_CODE_LENGTH = 6


def new_key() -> str:
    """128 random bits."""
    return secrets.token_hex(16)


def key_hash(key: object) -> str:
    """What is stored of a key. Keys are random, so a slow hash would add nothing."""
    return hashlib.sha256(f"key:{key}".strip().encode(errors="replace")).hexdigest()


def new_code() -> str:
    """One of 887 million codes, with no character that looks like another."""
    return "".join(secrets.choice(_ALPHABET) for _ in range(_CODE_LENGTH))


def plain_code(code: object) -> str:
    """A code as typed, less its case, spaces and dashes."""
    return "".join(c for c in str(code)[:100].upper() if c.isascii() and c.isalnum())
