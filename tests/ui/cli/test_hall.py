"""`auction hall` up to the point of serving, and the commands that take a hall's files."""

import json
import zipfile
from ipaddress import ip_address

import pytest

from auction import Auction
from mechanisms import live
from ui.hall import server


@pytest.fixture
def launch(cli, monkeypatch, tmp_path):
    """Gives the result, and the settings with which it would have served. Nothing listens."""
    settings = {}

    def listen(app, address, port, ready, solver):
        settings.update(address=str(address), names=app.state.site.names)
        ready()

    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(server, "_listen", listen)
    monkeypatch.setattr(server, "free_address", lambda host, _: (ip_address(host), 8600))
    monkeypatch.setattr(server, "_own_addresses", lambda: [ip_address("192.0.2.7")])
    return lambda *options: (cli("hall", "--no-browser", *options), settings)


def role(done):
    with live.Hall("auctions.db") as hall:
        return hall.role(done.stdout.split("/?key=")[1].split()[0])


def test_by_default_it_is_private_and_says_how_to_let_phones_in(launch):
    done, settings = launch()
    assert "Phones cannot reach" in done.stdout and "--host 0.0.0.0" in done.stdout
    assert settings == {"address": "127.0.0.1", "names": ("localhost", "127.0.0.1")}
    launch()
    assert role(done) == "host"
    assert (role(launch("--revoke")[0]), role(done)) == ("host", None)


def test_links_lead_to_where_bidders_can_reach_it(launch):
    done, _ = launch("--host", "0.0.0.0")
    assert "join at http://192.0.2.7:8600" in done.stdout and "unencrypted" in done.stderr
    done, settings = launch("--url", "https://bids.invalid/")
    assert "https://bids.invalid/?key=" in done.stdout and "cannot reach" not in done.stdout
    assert "bids.invalid" in settings["names"] and not done.stderr


@pytest.mark.parametrize("options", [("--url", "bids"), ("--db", "no/such/folder/a.db")])
def test_a_bad_option_is_refused_before_anything_is_served(launch, options):
    done, settings = launch(*options)
    assert (done.returncode, settings) == (2, {}) and options[1] in done.stderr


def test_verify_checks_the_record(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with live.Hall("auctions.db") as hall:
        sale = hall.announce(Auction(["vase"], {}), "vcg", ["ann", "bo"])
        hall.bid(sale.keys["ann"], [("vase", 10)])
        receipt = hall.bid(sale.keys["bo"], [("vase", 7)])
        board, seed = hall.close(sale.id), hall.settle(sale.id).seed
        hall.export(sale.id, ".")
    plain = "verify", "bids.json", "outcome.json"
    done = cli(*plain, "--record", "record.json")
    assert done.returncode == 0 and sale.digest in done.stdout and board.digest in done.stdout
    assert cli(*plain, "--record", "missing.json").returncode == 2
    (tmp_path / "receipt.json").write_text(json.dumps(receipt.to_dict()))
    done = cli(*plain, "--record", "record.json", "--receipt", "receipt.json")
    assert done.returncode == 0 and "the bid of 'bo' counted" in done.stdout
    assert cli(*plain, "--receipt", "receipt.json").returncode == 2

    # A host who raises the second bid and runs it afresh passes all but the record's check.
    bids = json.loads((tmp_path / "bids.json").read_text())
    bids["bidders"]["bo"][0]["value"] = 9
    (tmp_path / "bids.json").write_text(json.dumps(bids))
    cli("run", "bids.json", "--mechanism", "vcg", "--seed", seed, "--output", "outcome.json")
    assert cli(*plain).returncode == 0
    done = cli(*plain, "--record", "record.json")
    assert done.returncode == 1 and "'bo'" in done.stdout


def test_run_writes_a_private_page_for_each_bidder(cli, tmp_path):
    for name in ("pages", "pages.zip", "all.html"):
        done = cli("run", "one-painting", "--mechanism", "vcg", "--results", tmp_path / name)
        assert done.returncode == 0
    pages = {path.name: path.read_text("utf-8") for path in (tmp_path / "pages").iterdir()}
    assert sorted(zipfile.ZipFile(tmp_path / "pages.zip").namelist()) == sorted(pages)
    assert (tmp_path / "all.html").read_text("utf-8").count("<section>") == len(pages) == 3
    (winner,) = (page for page in pages.values() if "Museum" in page)
    assert "You win painting and pay 70." in winner and "Gallery" not in winner
    assert cli("run", "one-painting", "--results", tmp_path / "all.html" / "x").returncode == 2


def test_backup_copies_a_running_hall_and_makes_no_store(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    done = cli("backup", "copy.db")
    assert done.returncode == 2 and "auctions.db" in done.stderr and not any(tmp_path.iterdir())
    with live.Hall("auctions.db") as hall:
        sale = hall.announce(Auction(["vase"], {}), "vcg", ["ann"])
        receipt = hall.bid(sale.keys["ann"], [("vase", 10)])
        assert cli("backup", "copy.db").returncode == 0
    with live.Hall("copy.db") as hall:
        assert hall.close(sale.id) == [receipt.digest]
    (tmp_path / "cut.db").write_bytes((tmp_path / "auctions.db").read_bytes()[:-5])
    done = cli("backup", "later.db", "--db", "cut.db")
    assert done.returncode == 2 and "cut.db: The store is damaged" in done.stderr
