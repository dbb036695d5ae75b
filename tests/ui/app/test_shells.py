import shlex

import pytest

import mechanisms
from mechanisms import registry
from tests.ui.app.visitor import Visitor
from ui.app.shells import command_lines


@pytest.mark.parametrize("word", ["lavi-swamy", "my.rules:second_price", "règles:prix", "--seed"])
def test_a_plain_word_is_left_unquoted_for_every_shell(word):
    assert command_lines(["auction", word]) == {"Any shell": f"auction {word}"}


@pytest.mark.parametrize(
    ("word", "powershell", "prompt"),
    [
        ("second price", "'second price'", '"second price"'),
        ("Ann's & Bo\u2019s", "'Ann''s & Bo\u2019\u2019s'", '"Ann\'s & Bo\u2019s"'),
        ("$fee;a,b", "'$fee;a,b'", '"$fee;a,b"'),
        ("@all", "'@all'", '"@all"'),
        ("-a.b", "'-a.b'", '"-a.b"'),
        ("%PATH% | 5!", "'%PATH% | 5!'", '^"^%PATH^% ^| 5^!^"'),
        ('a" & b', "'a\" & b'", r'^"a\^" ^& b^"'),
        ('a\\"b', "'a\\\"b'", r'^"a\\\^"b^"'),
        ("a b\\", "'a b\\'", r'"a b\\"'),
        ("two\nlines", "'two\nlines'", None),
    ],
)
def test_any_other_word_stays_text_in_each_shell(word, powershell, prompt):
    lines = command_lines(["auction", word])
    assert shlex.split(lines.pop("macOS and Linux")) == ["auction", word]
    assert lines.pop("Command Prompt", None) == (prompt and f"auction {prompt}")
    assert list(lines.values()) == [f"auction {powershell}"]


def test_the_run_page_has_a_tab_for_each_shell_where_they_differ(monkeypatch):
    monkeypatch.setattr(registry, "_REGISTRY", dict(registry._REGISTRY))
    mechanisms.register("my rule", lambda market, seed: mechanisms.run(market, "greedy"))
    app = Visitor("run").mechanism("my rule").app
    shown = {tab.label: tab.code[0].value for tab in app.tabs}
    assert "--mechanism 'my rule'" in shown["PowerShell"]
    assert '--mechanism "my rule"' in shown["Command Prompt"]
