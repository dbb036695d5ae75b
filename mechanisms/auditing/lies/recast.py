"""Lies about how bids combine: split, joined, for other quantities, or in another language."""

import math
from itertools import combinations, islice

from mechanisms.auditing.claims import XOR, Bundle, Claim, Form, contains, merged
from mechanisms.auditing.lies.edits import Editor, replaced, scaled
from mechanisms.auditing.lies.families import Lies, in_turn
from mechanisms.auditing.voice import Voice

_FACTORS = (1, 1.1, 0.9, 2, 0.5)
_BIDS = 12


def recast(editor: Editor, voice: Voice) -> Lies:
    """Each kind in turn, at the true values and then at others."""
    for factor in _FACTORS:
        kinds = (_split, _joined, _resized, _reworded)
        yield from in_turn(kind(editor, voice, factor) for kind in kinds)


def lumps(editor: Editor, voice: Voice) -> list[Claim]:
    """One XOR bid at its true value: on what the bidder wins, and on its first few bundles."""
    bundles = [editor.truth[position][0] for position in editor.ranked[:3]]
    truth = voice.valuation(voice.truth)
    wholes = dict.fromkeys(filter(None, [editor.won, merged(*bundles), *bundles[:1]]))
    bids = ((bundle, abs(truth.value(bundle))) for bundle in wholes)
    return [voice.recast((bid,), XOR) for bid in bids if math.isfinite(bid[1])]


def _split(editor: Editor, voice: Voice, factor: float) -> Lies:
    for position in editor.ranked[:_BIDS]:
        bundle, value = editor.truth[position]
        halved = tuple((item, units // 2) for item, units in bundle if units > 1)
        for part in dict.fromkeys([halved, bundle[: len(bundle) // 2], bundle[-1:]]):
            rest = merged(bundle, tuple((item, -units) for item, units in part))
            if part and rest:
                bids = [(b, factor * value * _size(b) / _size(bundle)) for b in (part, rest)]
                if voice.form.kind in ("xor", "or_of_xor"):
                    yield voice.recast(tuple(bids), Form("or")), "split a bid"
                yield replaced(editor.truth, position, *bids), "split a bid"


def _joined(editor: Editor, voice: Voice, factor: float) -> Lies:
    truth = editor.truth
    won = [position for position in editor.ranked if contains(editor.won, truth[position][0])]
    pairs = islice(combinations(editor.ranked[:_BIDS], 2), _BIDS)
    for chosen in (won, *pairs, editor.ranked):
        if len(chosen) > 1:
            total = math.fsum(truth[position][1] for position in chosen)
            bid = merged(*(truth[position][0] for position in chosen)), factor * total
            yield (bid, *(b for n, b in enumerate(truth) if n not in chosen)), "join bids"
            yield (*truth, bid), "join bids"


def _resized(editor: Editor, voice: Voice, factor: float) -> Lies:
    won = dict(editor.won)
    for position in editor.ranked[:_BIDS]:
        bundle, value = editor.truth[position]
        if any(editor.supplies[item] > 1 for item, _ in bundle):
            held = [(item, min(units, won.get(item, units))) for item, units in bundle]
            for share, base in ((0.5, held), (1, held), (2, bundle), (0.9, held), (0.1, held)):
                other = tuple((item, max(int(share * units), 1)) for item, units in base)
                bid = other, factor * value * _size(other) / _size(bundle)
                yield replaced(editor.truth, position, bid), "change a quantity"


def _reworded(editor: Editor, voice: Voice, factor: float) -> Lies:
    forms = [XOR, Form("or"), Form("divisible"), Form("divisible", exclusive=True)]
    if voice.form.kind == "additive":
        limit = voice.form.limit or len(editor.won)
        forms += [Form("additive", limit=n) for n in (limit - 1, limit + 1, 1) if n > 0]
    for form in forms:
        if form != voice.form:
            yield voice.recast(scaled(editor.truth, factor), form), "change the language"


def _size(bundle: Bundle) -> int:
    return sum(units for _, units in bundle)
