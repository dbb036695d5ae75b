import json
import zipfile

import pytest

import mechanisms
from auction import Additive, Auction, Outcome
from mechanisms import live
from tests.markets import suited

BIDS = {
    "Quill": [(["north", "south"], 1409), ("east", 311)],
    "Zephyr": [("north", 853)],
    "Yarrow": [("south", 727), (["north", "south", "east"], 5003)],
    "Xenia": [("north", 97)],
}
MARKET = Auction(["north", "south", "east"], BIDS, {"max_bundle_size": 2})


@pytest.mark.parametrize("mechanism", mechanisms.names(cautionary=True))
def test_no_result_holds_a_rivals_name_or_bid(mechanism):
    outcome = mechanisms.run(market := suited(MARKET, mechanism), mechanism, 1)
    bare = Outcome.from_dict({key: outcome.to_dict()[key] for key in ("mechanism", "lottery")})
    for each in (outcome, bare):
        for name, result in live.private_results(market, each).items():
            won = outcome.winners.get(name)
            assert result["payment"] == (won.payment if won else 0) and len(result["why"]) > 1
            text = json.dumps(result) + live.result_page(result)
            for rival in BIDS.keys() - {name}:
                amounts = [value for _, value in BIDS[rival] if value != result["payment"]]
                secrets = [rival, *map(str, amounts), *(f"{value:,}" for value in amounts)]
                assert [secret for secret in secrets if secret in text] == []


def test_each_bid_has_its_reason():
    results = live.private_results(MARKET, mechanisms.run(MARKET, "vcg"))
    assert results["Zephyr"]["headline"] == "You win north and pay 371."
    assert "could not win: it holds 3 units" in results["Yarrow"]["why"][-1]
    assert "only one of your bids can win" in results["Quill"]["why"][-1]
    assert results["Xenia"]["why"][-1].endswith("north went to others.")


def test_many_lots_are_told_without_expanding_them():
    lots = [f"lot{n}" for n in range(40)]
    bids = {"ann": Additive(dict.fromkeys(lots, 2)), "bo": Additive({"lot7": 3})}
    market = Auction(lots, bids)
    ann = live.private_results(market, mechanisms.run(market, "vcg"))["ann"]
    assert len(ann["bundle"]) == 39
    assert ann["why"][-1] == "Your bid of 2 for lot7 lost: lot7 went to others."


def test_names_stay_text_in_pages_and_file_names(tmp_path):
    names = ["<script>x</script>", "../../up", "Ann", "ann", "?"]
    market = Auction(["<b>"], {name: [("<b>", 1 + n)] for n, name in enumerate(names)}, title="<i>")
    outcome = mechanisms.run(market, "vcg")
    for path in ("pages", "pages.zip", "all.html"):
        live.write_results(market, outcome, tmp_path / path)
    files = sorted(path.name for path in (tmp_path / "pages").iterdir())
    assert files == zipfile.ZipFile(tmp_path / "pages.zip").namelist() and len(files) == 5
    page = (tmp_path / "all.html").read_text(encoding="utf-8")
    assert page.count("<section>") == 5 and "&lt;script&gt;" in page
    assert not any(tag in page for tag in ("<script", "<b>", "<i>"))
