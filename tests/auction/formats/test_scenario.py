import json

import jsonschema
import pytest

import auction
from auction.base import limits
from tests.auction.formats.reading import bids, refusal


def scenario(bid='{"bundle": ["north"], "value": 1}', more=""):
    return f'{{"items": ["north"], {more}"bidders": {{"ann": [{bid}]}}}}'


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (scenario('{"bundle": [], "value": -1}'), "bidders.ann[0].value: must not be negative"),
        (scenario('{"bundle": [], "value": Infinity}'), "[0].value: must be a finite number"),
        (scenario('{"bundle": [], "value": 1e999}'), "[0].value: must be a finite number"),
        (scenario('{"bundle": [], "value": "3"}'), "must be a number, but is the text '3'"),
        (scenario('{"bundle": [], "value": true}'), "must be a number, but is true"),
        (scenario('{"bundle": []}'), "bidders.ann[0].value: is missing"),
        (scenario('{"bundle": [], "valeu": 1}'), "valeu: unknown field; did you mean 'value'?"),
        (scenario('{"bundle": ["nort"], "value": 1}'), "'nort'; did you mean 'north'?"),
        (scenario('{"bundle": ["north", "north"], "value": 1}'), "is listed 2 times"),
        (scenario('{"bundle": {"north": 0.5}, "value": 1}'), "must be a whole number"),
        (scenario('{"bundle": [], "value": 1, "value": 2}'), "[0]: the key 'value' is repeated"),
        ('{"items": [], "bidders": {"a": [], "a": []}}', "bidders: the key 'a' is repeated"),
        (scenario(more='"rules": {"max_size": 2}, '), "did you mean 'max_bundle_size'?"),
        (scenario(more='"version": 4, '), "format version 4 is newer"),
        (scenario() + "{}", "more text follows"),
        ('{"items": ' + "[" * 100_000, "nested deeper than the limit"),
        ("", "is empty"),
        (b"\x89PNG\r\n\x1a\n\0\0", "not a text file"),
    ],
    ids=lambda value: repr(value[-30:]),
)
def test_bad_input_gets_one_message(text, message):
    found = refusal(text)
    assert message in found and "\n" not in found


def test_a_file_cut_anywhere_is_refused_as_truncated():
    text = scenario('{"bundle": {"north": 1}, "value": 1.5e3}')
    for length in range(1, len(text)):
        assert "truncated" in refusal(text[:length], name="bids.json"), text[:length]


def test_bidders_may_come_before_items_and_in_many_batches():
    offers = {f"b{n}": [{"bundle": {"b": 2, "a": 1}, "value": n}] for n in range(450)}
    document = {"bidders": offers, "items": {"a": 1, "b": 2}}
    market = auction.loads(json.dumps(document))
    assert market == auction.Auction.from_dict(document)
    assert bids(market)["b449"] == [({"a": 1, "b": 2}, 449)]


def test_the_schema_agrees_with_the_reader():
    good = {"items": ["a"], "bidders": {"x": {"additive": {"a": 1}}, "y": {"or": []}, "z": []}}
    jsonschema.validate(auction.Auction.from_dict(good).to_dict(), auction.Auction.json_schema())
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate(good | {"bidders": {"x": {"and": []}}}, auction.Auction.json_schema())


@pytest.mark.parametrize(
    "text",
    [
        scenario(", ".join(['{"bundle": [], "value": 1}'] * 5)),
        "goods 1\n" + "0 1 0 #\n" * 5,
        "1 5\n" + "1.5 1\n" * 5,
        "bidder,bundle,value\n" + "a,x,1\n" * 5,
        json.dumps([{"licenses": [0], "value": "1"}] * 5),
    ],
    ids=["json", "cats", "rel", "csv", "sats"],
)
def test_too_many_bids(text, monkeypatch):
    assert auction.loads(text).bidders
    monkeypatch.setattr(limits, "MAX_BIDS", 2)
    assert "more than the limit of" in refusal(text)


def test_too_many_items_are_refused_before_they_are_parsed(monkeypatch):
    monkeypatch.setattr(limits, "MAX_ITEMS", 2)
    assert "3 items are more than the limit" in refusal('{"items": ["a", "b", "c", not JSON')


@pytest.mark.parametrize(
    "start",
    [
        b'["a", "b", "c", ',
        b"[1, 2, 3, ",
        b'{"a": 1, "b": 1, "c": 1, ',
        b'{"rules": {}, "items": ["a", "b", "c", ',
    ],
)
def test_a_second_file_of_too_many_items_is_not_parsed_either(start, monkeypatch):
    monkeypatch.setattr(limits, "MAX_ITEMS", 2)
    cause = refusal("bidder,bundle,value\nann,a,1", items=start + b"not JSON")
    assert "items are more than the limit" in cause


def test_a_file_past_the_size_limit_is_not_read(tmp_path):
    with open(tmp_path / "huge.csv", "wb") as file:
        file.truncate(limits.MAX_FILE_BYTES + 1)
    with pytest.raises(auction.InputError, match="bytes are more than the limit"):
        auction.read(tmp_path / "huge.csv")


def test_running_out_of_memory_is_a_refusal(monkeypatch):
    def exhausted(*arguments):
        raise MemoryError

    monkeypatch.setattr("auction.formats.common.json_text.Cursor.value", exhausted)
    assert "big.json: is too large" in refusal('{"items": ["a"]}', name="big.json")
