"""A short seeded run of the fuzz target, with edits to its samples in place of atheris."""

import random

from auction.base import limits
from tests.fuzz.readers import AS_WORKSHEET, MODES, SAMPLES, SMALL_LIMITS, check

SCRAPS = [*(bytes([c]) for c in b"\"',;\t\n#%+-. 019xe[]{}:\\\0\xff"), b"1e999", b"null", b"9" * 30]


def mutated(sample, rng):
    for _ in range(rng.randrange(4)):
        start = rng.randrange(len(sample) + 1)
        other = rng.choice([sample, rng.choice(SAMPLES)])
        borrowed = other[(at := rng.randrange(len(other) + 1)) : at + rng.randrange(20)]
        insert = rng.choice([b"", borrowed, rng.choice(SCRAPS)])
        sample = sample[:start] + insert + sample[start + rng.choice([0, 1, 5]) :]
    return sample


def test_each_input_gives_an_auction_or_our_error(monkeypatch):
    for name, limit in SMALL_LIMITS.items():
        monkeypatch.setattr(limits, name, limit)
    rng, formats = random.Random(0), set()
    for _ in range(3000):
        sample = rng.choice(SAMPLES)
        mode = (
            AS_WORKSHEET if sample.startswith(b"<") else rng.choice([0, rng.randrange(MODES - 1)])
        )
        if market := check(bytes([mode, rng.randrange(4)]) + mutated(sample, rng)):
            formats.add(market.file_format)
    reached = {
        "JSON",
        "SATS JSON",
        "CATS",
        "REL",
        "listed CSV",
        "wide TSV",
        "long CSV",
        "wide xlsx",
    }
    assert reached <= formats
