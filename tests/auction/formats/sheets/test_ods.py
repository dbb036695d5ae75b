"""What an OpenDocument file shows beside its values."""

import io
import zipfile

import auction
from tests.auction.formats.reading import refusal

KIND = "application/vnd.oasis.opendocument.spreadsheet"
SPACES = " ".join(
    f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
    for name in ("office", "table", "text")
)


def cell(text, value=None):
    kind = '"string"' if value is None else f'"float" office:value="{value}"'
    return f"<table:table-cell office:value-type={kind}><text:p>{text}</text:p></table:table-cell>"


def ods(first, second, columns=""):
    """Two bids, of 10 and 20, that are shown as these texts."""
    rows = [
        cell("bidder") + cell("item") + cell("bid"),
        cell("ann") + cell("a") + cell(first, 10),
        cell("bo") + cell("a") + cell(second, 20),
    ]
    body = "".join(f"<table:table-row>{row}</table:table-row>" for row in rows)
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        archive.writestr("mimetype", KIND)
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f"<office:document-content {SPACES}><office:body><office:spreadsheet>"
            f'<table:table table:name="Bids">{columns}{body}</table:table>'
            "</office:spreadsheet></office:body></office:document-content>",
        )
    return file.getvalue()


def test_a_sign_that_a_plain_number_format_shows_is_its_currency():
    assert auction.loads(ods("$10.00", "$20.00")).currency == "$"
    assert auction.loads(ods("10 ft", "20 ft")).currency == ""
    assert "are not converted" in refusal(ods("$10.00", "20.00 €"))


def test_a_hidden_column_is_warned_of():
    columns = '<table:table-column/><table:table-column table:visibility="collapse"/>'
    (warning,) = auction.loads(ods("10", "20", columns)).warnings
    assert "hidden" in warning and "column B" in warning
