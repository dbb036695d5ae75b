from urllib.parse import parse_qsl

from auction import Auction
from tests.ui.app.visitor import Visitor


def test_the_advice_follows_the_facts():
    visitor = Visitor("advise")
    assert "Use vcg for selling 10 items" in visitor.text
    assert "voids truthfulness" in visitor.text
    visitor.set("number_input", "Items", 200).set("number_input", "Bidders", 900)
    assert "--mechanism batch-vcg" in visitor.app.code[0].value
    assert "Use vcg for buying" in visitor.set("radio", "You are", "Buying").text


def test_past_bids_are_measured_on_request_and_names_stay_text():
    name = "<i>$5 and $6"
    past = Auction([name], {f"b{n}": [(name, 5 + n)] for n in range(8)}, {"max_winners": 1})
    visitor = Visitor("advise", past).part("From past bids")
    assert "Measured on" not in visitor.text
    assert "Measured on resampled markets of 6 bidders" in visitor.press("Measure").text
    assert name in visitor.text
    assert "<i>" not in visitor.markup


def test_the_form_for_past_bids_keeps_its_fields_and_leads_to_an_uploader():
    visitor = Visitor("advise", state={"advise-part": "From past bids"})
    visitor.widget("number_input", "Bidders expected").set_value(3)
    visitor.press("Measure").open("verify").open("advise")
    assert visitor.widget("number_input", "Bidders expected").value == 3
    (link,) = visitor.app.get("page_link")
    visitor.app.query_params.update(parse_qsl(link.proto.query_string))
    assert visitor.open("build").widget("file_uploader", "Your own bids")


def test_the_run_page_points_here_after_a_giveaway():
    def pointers(visitor):
        return [link for link in visitor.app.get("page_link") if "gives away" in link.proto.label]

    market = Auction(["a", "b", "c"], {"ann": [(["a", "b", "c"], 5)]})
    visitor = Visitor("run", market).mechanism("lavi-swamy")
    assert len(pointers(visitor)) == 1
    assert not pointers(visitor.mechanism("vcg"))


def test_a_buyer_is_first_advised_on_buying():
    tender = Auction(["salt"], {"ann": [("salt", 5)]}, {"side": "buy"})
    assert "Use vcg for buying" in Visitor("advise", tender).text
