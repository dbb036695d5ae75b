"""Secret keys and short codes."""

import hashlib
import re
import secrets

from auction import InputError

_ALPHABET = "23456789ABCDEFGHJKMNPQRSTUVWXYZ"
_CODE_LENGTH = 6


def new_key() -> str:
    """128 random bits."""
    return secrets.token_hex(16)


def checked_key(key: str | None) -> str:
    """A new key, or one that its holder chose, so that a repeated request gets the same."""
    if key is not None and not re.fullmatch("[0-9a-f]{32}", str(key)):
        raise InputError("must be 32 hexadecimal digits", "key")
    return key or new_key()


def key_hash(key: object) -> str:
    """What is stored of a key. Keys are random, so a slow hash would add nothing."""
    return hashlib.sha256(f"key:{key}".strip().encode(errors="replace")).hexdigest()


def new_code() -> str:
    """One of 887 million codes, with no character that looks like another."""
    return "".join(secrets.choice(_ALPHABET) for _ in range(_CODE_LENGTH))


def plain_code(code: object) -> str:
    """A code as typed, less its case, spaces and dashes."""
    return "".join(c for c in str(code)[:100].upper() if c.isascii() and c.isalnum())
