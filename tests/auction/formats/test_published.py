"""Files as other projects saved them, against the answers that they publish."""

import pytest

import auction
import mechanisms
from auction.model.fingerprint import fingerprint


@pytest.mark.parametrize(
    ("name", "mechanism", "total", "published"),
    [
        ("mechlib_0000.txt", "pay-as-bid", "welfare", 1787.8971),
        ("Decay2000_100.txt", "pay-as-bid", "welfare", 86.3721),
        ("mechlib_fasterccg.txt", "core", "revenue", 10),
        ("mechlib_smallmulticonstraint.txt", "core", "revenue", 3.385376),
        ("mechlib_CsvBidsTestFile.csv", "core", "revenue", 20),
        ("ortoolpy_auction.csv", "pay-as-bid", "welfare", 24),
    ],
)
def test_published_answers(shared_data, name, mechanism, total, published):
    outcome = mechanisms.run(auction.read(shared_data / "peers" / name), mechanism)
    assert getattr(outcome, total) == pytest.approx(published, abs=1e-4)


def test_every_file_reads_and_keeps_its_fingerprint(shared_data):
    paths = [*shared_data.glob("cats/*-30-*"), *shared_data.glob("peers/*_*")]
    assert len(paths) > 10
    for path in paths:
        market = auction.read(path)
        for format in ("json", "csv", "cats"):
            assert fingerprint(auction.loads(auction.dumps(market, format))) == fingerprint(market)
