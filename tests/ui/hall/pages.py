"""Use the hall's pages as a browser with scripts off does, in this process."""

import html
import re
from html.parser import HTMLParser

from fastapi.testclient import TestClient

from ui.hall.application import application

_APP = []


def client(site, **settings):
    """One application serves every test, since making one takes longer than most of them."""
    if not _APP:
        _APP.append(application(site))
    _APP[0].state.site = site
    return TestClient(_APP[0], **settings)


class _Forms(HTMLParser):
    """Each button's words, with its own attributes and its form's address and fields."""

    def __init__(self, markup):
        super().__init__()
        self.buttons, self.links, self._open = {}, {}, None
        self.feed(markup)

    def handle_starttag(self, tag, attributes):
        given = dict(attributes)
        if tag == "form":
            self._action, self._fields = given.get("action"), {}
        elif tag == "input" and given.get("type") != "file":
            if given.get("type") not in ("checkbox", "radio") or "checked" in given:
                self._fields[given["name"]] = given.get("value", "on" if "checked" in given else "")
        elif tag == "select":
            self._select = given["name"]
        elif tag in ("button", "textarea", "option", "a"):
            self._open, self._words = given, ""

    def handle_data(self, data):
        if self._open is not None:
            self._words += data

    def handle_endtag(self, tag):
        if tag not in ("button", "textarea", "option", "a"):
            return
        given, self._open = self._open, None
        if tag == "button":
            self.buttons.setdefault(self._words, (given, self._action, self._fields))
        elif tag == "a":
            self.links[self._words] = given["href"]
        elif tag == "textarea":
            self._fields[given["name"]] = self._words
        elif "selected" in given or self._select not in self._fields:
            self._fields[self._select] = given.get("value", self._words)


class Page:
    def __init__(self, site, **query):
        self.browser = client(site)
        self.answer = self.browser.get("/", params=query)

    @property
    def text(self):
        return " ".join(html.unescape(re.sub("<[^>]+>", " ", self.answer.text)).split())

    def form(self, words, typed=(), files=None, **more):
        """A call that sends a button's form, as often as it is made."""
        button, action, fields = _Forms(self.answer.text).buttons[words]
        own = {button["name"]: button["value"]} if "name" in button else {}
        address, data = action or str(self.answer.url), fields | own | dict(typed) | more

        def send():
            self.answer = self.browser.post(address, data=data, files=files)
            return self.text

        return send

    def press(self, *arguments, **typed):
        return self.form(*arguments, **typed)()

    def get(self, words):
        return self.browser.get(_Forms(self.answer.text).links[words])

    def follow(self, words):
        self.answer = self.get(words)
        return self.text
