import json

import jsonschema
import pytest

import auction
from mechanisms import live
from tests.ui.hall.pages import client
from ui.hall import limits

MARKET = {"items": ["north", "south"], "rules": {"max_bundle_size": 2}}
BOTH = [{"bundle": ["north", "south"], "value": 14}]
APART = {"additive": {"north": 5, "south": 4}}


@pytest.fixture
def call(site):
    web = client(site)

    def call(key, method, path, body=None, status=200):
        content = body if isinstance(body, bytes | None) else json.dumps(body)
        headers = {"Authorization": f"Bearer {key}"} if key else {}
        answer = web.request(method, f"/api/v1{path}", content=content, headers=headers)
        assert answer.status_code == status, answer.text
        return answer.json()

    return call


def opened(hall, call, mechanism="vcg", **more):
    host, given = hall.new_host_key(), {"market": MARKET, "mechanism": mechanism}
    sale = call(host, "POST", "/sales", given | {"bidders": ["ann", "bo"]} | more)
    return host, f"/sales/{sale['id']}", *sale["keys"].values()


def test_a_whole_sale_as_described(hall, call):
    host, sale, ann, bo = opened(hall, call)
    receipt = call(ann, "PUT", "/bid", {"bids": BOTH})
    call(bo, "PUT", "/bid", {"bids": APART})
    seat = call(bo, "GET", "/seat")
    assert seat["bids"] == APART and "ann" not in json.dumps(seat).replace("announce", "")
    (
        call(ann, "GET", "/result", status=409),
        call(host, "GET", f"{sale}/files/bids.json", status=409),
    )
    board = call(host, "POST", f"{sale}/close")
    assert receipt["digest"] in board["receipts"]
    call(ann, "PUT", "/bid", {"bids": []}, 409)
    outcome = call(host, "POST", f"{sale}/settle")
    assert outcome["winners"]["ann"]["payment"] == call(ann, "GET", "/result")["payment"] == 9
    bids, record = (call(host, "GET", f"{sale}/files/{name}.json") for name in ("bids", "record"))
    assert live.verify(auction.Auction.from_dict(bids), outcome, record, receipt=receipt)
    assert call(host, "POST", "/run", {"market": bids, "mechanism": "vcg"})["revenue"] == 9

    described = call(None, "GET", "/openapi.json")
    for path, method, answer in [
        ("/seat", "get", seat),
        ("/bid", "put", receipt),
        ("/sales/{sale}/close", "post", board),
    ]:
        content = described["paths"][f"/api/v1{path}"][method]["responses"]["200"]["content"]
        schema = content["application/json"]["schema"] | {"components": described["components"]}
        jsonschema.validate(answer, schema)
        assert not jsonschema.Draft202012Validator(schema).is_valid({})


def test_each_refusal_has_its_status_and_its_cause(hall, call):
    host, sale, ann, _ = opened(hall, call, "posted-price")
    run = {"market": MARKET | {"bidders": {}}, "mechanism": "vcg"}
    for key, method, path, body, status, cause in [
        (None, "GET", "/seat", None, 401, "Bearer"),
        ("0" * 32, "PUT", "/bid", b"{", 401, "not valid"),
        (host, "PUT", "/bid", {"bids": BOTH}, 403, "bidder's key"),
        (ann, "POST", f"{sale}/close", None, 403, "host's key"),
        (ann, "PUT", "/bid", b'{"bids": [', 422, "line 1"),
        (ann, "PUT", "/bid", b"\xff", 422, "UTF-8"),
        (ann, "PUT", "/bid", b"[" * 100_000, 422, ""),
        (ann, "PUT", "/bid", {"bid": BOTH}, 422, "bids"),
        (ann, "PUT", "/bid", {"bids": [{"bundle": ["north"], "value": "12,50"}]}, 422, "number"),
        (ann, "PUT", "/bid", {"bids": [{"bundle": ["\ud800"], "value": 1}]}, 422, "bid"),
        (ann, "PUT", "/bid", {"bids": {"additive": {"west": 1}}}, 422, "west"),
        (ann, "PUT", "/bid", bytes(limits.BODY_BYTES + 1), 413, "256 KB"),
        (host, "POST", "/sales/none/close", None, 404, "no sale"),
        (host, "POST", f"{sale}/settle", None, 409, "still open"),
        (host, "POST", "/sales", run | {"deadline": "soon"}, 422, "deadline"),
        (host, "POST", "/run", run | {"mechanism": "os:getcwd"}, 422, "mechanism"),
        (host, "POST", "/run", run | {"options": {"workers": 99}}, 422, "no option"),
        (host, "GET", "/nothing", None, 404, "Not Found"),
    ]:
        assert cause in call(key, method, path, body, status)["error"]
    call(host, "POST", f"{sale}/close")
    assert "10 whole" in call(host, "POST", f"{sale}/settle", {"public_value": "3 1"}, 422)["error"]


def test_one_key_past_its_rate_holds_up_no_other(hall, call, monkeypatch):
    _, _, ann, bo = opened(hall, call)
    monkeypatch.setattr(limits, "REQUESTS_A_MINUTE", 2)
    for key, status in [(ann, 200), (ann, 200), (ann, 429), (bo, 200)]:
        call(key, "GET", "/seat", status=status)


def test_a_link_is_claimed_once(hall, call):
    _, _, link, _ = opened(hall, call, claim_links=True)
    assert "claim" in call(link, "GET", "/seat", status=401)["error"]
    assert call(call(link, "POST", "/claim")["key"], "GET", "/seat")["name"] == "ann"
    call(link, "POST", "/claim", status=409)
