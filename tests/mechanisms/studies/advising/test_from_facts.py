import itertools
import json
import shlex
from pathlib import Path

import pytest

import mechanisms
from auction import InputError
from mechanisms import advise
from mechanisms.batch_vcg.plan import ONE_BATCH


@pytest.mark.parametrize(
    ("facts", "mechanism"),
    [
        ({"items": 12, "bidders": ONE_BATCH}, "vcg"),
        ({"items": 200, "bidders": ONE_BATCH + 1}, "batch-vcg"),
        ({"items": 200, "bidders": 2000, "alternatives": False}, "batch-vcg"),
        ({"items": 1, "bidders": 5000}, "vcg"),
        ({"items": 3, "supply": 500, "bidders": 5000}, "batch-vcg"),
        ({"items": 50, "supply": 15, "bidders": 1000, "max_bundle_size": 4}, "large-supply"),
        ({"items": 50, "supply": 6, "bidders": 1000, "max_bundle_size": 4}, "large-supply"),
        ({"items": 50, "supply": 5, "bidders": 1000, "max_bundle_size": 4}, "batch-vcg"),
        ({"items": 50, "supply": 15, "bidders": 30, "max_bundle_size": 4}, "vcg"),
        ({"items": 50, "supply": 15, "bidders": 30, "money": False}, "serial-dictatorship"),
        ({"items": 900, "bidders": 5000, "lots": True}, "vcg"),
        ({"items": 200, "bidders": 5000, "side": "buy"}, "vcg"),
        ({"items": 200, "bidders": 5000, "max_winners": 3}, "vcg"),
        ({"items": 900, "bidders": 10**6}, "posted-price"),
        ({"items": 900, "bidders": 10**6, "alternatives": False}, "greedy"),
        (
            {"items": 9**3, "bidders": 10**6, "alternatives": False, "unit_prices": True},
            "posted-price",
        ),
    ],
)
def test_the_facts_choose_the_mechanism(facts, mechanism):
    advice = advise(**facts)
    assert advice.mechanism == mechanism
    assert "live bids voids truthfulness" in json.loads(json.dumps(advice.to_dict()))["caution"]


def test_every_command_runs_such_a_market_truthfully(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = ("bidders", "alternatives", "lots", "unit_prices", "side", "max_winners")
    both, seen = (False, True), set()
    for given in itertools.product((5, 500, 10**6), both, both, both, ("sell", "buy"), (None, 2)):
        advice = advise(items=20, **dict(zip(names, given, strict=True)))
        facts = advice.facts
        if (kind := (advice.command, facts.single_minded)) in seen:
            continue
        seen.add(kind)
        wants = ["a"] if facts.single_minded else ["a", "b"]
        rows = [f"{who},{item},2,{3 + n}" for n, who in enumerate("xyz") for item in wants]
        Path("bids.csv").write_text("\n".join(["bidder,item,quantity,price", *rows]))
        Path("items.csv").write_text(
            f"item,supply,reserve\na,3,{(r := 20 * (facts.side == 'buy'))}\nb,3,{r}"
        )
        words = [*shlex.split(advice.command)[1:], "--json"]
        if not facts.unit_prices:
            rows = [row.replace(",2,", ",") for row in rows]
            Path("bids.csv").write_text("\n".join(["bidder,bundle,value", *rows]))
        done = cli(*words)
        assert done.returncode == 0, (advice.command, done.stderr)
        outcome = json.loads(done.stdout)
        assert outcome["guarantee"]["truthful"] == "dominant-strategy", advice.command
        assert "guarantee needs" not in done.stderr
        assert outcome["rules"].get("max_winners") == facts.max_winners


@pytest.mark.parametrize(
    ("flags", "mechanism"),
    [(["--max-bundle-size", 2], "large-supply"), (["--no-money"], "serial-dictatorship")],
)
def test_the_command_for_seats_runs_with_no_warning(flags, mechanism, cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("bids.csv").write_text("bidder,bundle,value\nx,a + b,3\ny,a,2")
    Path("items.csv").write_text("item,supply\na,20\nb,20")
    advice = cli("advise", "--items", 2, "--bidders", 500, "--supply", 20, *flags, "--json")
    done = cli(*shlex.split(json.loads(advice.stdout)["command"])[1:], "--json")
    outcome = json.loads(done.stdout)
    assert (outcome["mechanism"], outcome["warnings"]) == (mechanism, [])


@pytest.mark.parametrize(
    ("facts", "cause"),
    [
        ({"items": 3}, "about how many bidders"),
        ({"items": 0, "bidders": 3}, "items: must be a whole number"),
        ({"items": 3, "bidders": 2.5}, "bidders: must be a whole number"),
        ({"items": 3, "bidders": 3, "side": "rent"}, "side: must be"),
        ({"items": 3, "bidders": 3, "alternatives": "no"}, "True or False"),
        ({"items": 3, "bidders": 3, "side": "buy", "money": False}, "without payments can buy"),
        ({"past": "bids.csv"}, "auction.read"),
    ],
)
def test_bad_facts_are_refused(facts, cause):
    with pytest.raises(InputError, match=cause):
        mechanisms.advise(**facts)
