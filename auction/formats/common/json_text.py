"""JSON as the standard library reads it, less its silences, and in pieces where it is large."""

import json
import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from auction.base import limits
from auction.base.errors import InputError
from auction.base.text import quoted
from auction.base.validation import place_of

Path = Sequence[str | int]

_SPACE = re.compile(r"[ \t\r\n]*")
_PLAIN_KEY = re.compile(r'[ \t\r\n]*"([^"\\\x00-\x1f]*)"[ \t\r\n]*:')
_CLOSING = re.compile(r"[]}]")
_MARK = re.compile(r"[ \t\r\n]*(.?)", re.DOTALL)


def parse(data: bytes) -> Any:
    """A whole document."""
    cursor = Cursor(data)
    document = cursor.value()
    cursor.end()
    for _ in _containers(document, ()):
        pass  # walking is what checks the depth
    return document


class Cursor:
    """A position in a JSON text. A repeated key is an error, and every error has a place.

    `names` and `positions` step through an object or a list, and the caller takes each member's
    `value` or steps into it. Only one member is then in memory at a time.
    """

    def __init__(self, data: bytes) -> None:
        self._data, self._text = data, data.decode()
        self._at = 0
        self._repeat: tuple[dict[str, Any], str] | None = None
        self._decode = json.JSONDecoder(object_pairs_hook=self._object).raw_decode

    def peek(self) -> str:
        """The next character that is not white space, or "" at the end."""
        self._at = _SPACE.match(self._text, self._at).end()  # type: ignore[union-attr]
        return self._text[self._at : self._at + 1]

    def value(self, path: Path = ()) -> Any:
        """The next value, which stands at `path` in the document."""
        self.peek()
        try:
            value, self._at = self._decode(self._text, self._at)
        except json.JSONDecodeError as error:
            raise self._error(error.msg, error.pos) from None
        except RecursionError:
            raise _too_deep(path) from None
        except ValueError:
            raise InputError("holds a number with thousands of digits", place_of(path)) from None
        if self._repeat:
            holder, key = self._repeat
            inside = (where for where, found in _containers(value, path) if found is holder)
            raise _repeated(key, next(inside, path))
        return value

    def hand_over(self, read: Callable[[bytes, int], int]) -> None:
        """Let `read` take the next value from its first byte. It returns where the value ends."""
        self.peek()
        start = len(self._text[: self._at].encode())
        end = read(self._data, start)
        self._at = len(self._text) - len(self._data[end:].decode())

    def members_ahead(self) -> int:
        """About how many members stand before the next closing bracket, without making them."""
        closing = _CLOSING.search(self._text, self._at)
        span = self._at, closing.start() if closing else None
        return self._text.count('"', *span) // 2 or self._text.count(",", *span) + 1

    def names(self, path: Path = ()) -> Iterator[str]:
        """Step through the object that comes next."""
        seen = set()
        for _ in self._members("}"):
            if plain := _PLAIN_KEY.match(self._text, self._at):
                key, self._at = plain[1], plain.end()
            elif self.peek() == '"':
                key = self.value(path)
                self._take(":")
            else:
                raise self._error("Expecting a name in double quotes", self._at)
            if key in seen:
                raise _repeated(key, path)
            seen.add(key)
            yield key

    def positions(self) -> Iterator[int]:
        """Step through the list that comes next."""
        return self._members("]")

    def end(self) -> None:
        """Refuse anything after the document."""
        if self.peek():
            raise self._error("More text follows the end of the document", self._at)

    def _members(self, closing: str) -> Iterator[int]:
        self._take("[{")
        if self.peek() == closing:
            self._at += 1
            return
        position = 0
        yield position
        while self._take("," + closing) == ",":
            position += 1
            yield position

    def _take(self, allowed: str) -> str:
        found = _MARK.match(self._text, self._at)
        assert found
        if not found[1] or found[1] not in allowed:
            raise self._error(f"Expecting {' or '.join(map(repr, allowed))}", found.start(1))
        self._at = found.end()
        return found[1]

    def _object(self, pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        members = dict(pairs)
        if len(members) < len(pairs):
            self._repeat = members, Counter(key for key, _ in pairs).most_common(1)[0][0]
        return members

    def _error(self, message: str, position: int) -> InputError:
        spot = json.JSONDecodeError(message, self._text, position)
        rest = self._text[position : position + 20]
        if message.startswith("Unterminated") or re.fullmatch(r"[\w.+\\-]{0,6}\s*", rest):
            cause = "the JSON ends too soon; is the file truncated?"
        else:
            message = message.removesuffix(" at")
            cause = f"not valid JSON: {message[0].lower()}{message[1:]} at {quoted(rest.strip())}"
        return InputError(cause, f"line {spot.lineno}, column {spot.colno}")


def _containers(value: Any, path: Path) -> Iterator[tuple[Path, Any]]:
    """Each list and object in a value with its path, down to the limit on nesting."""
    waiting = [(tuple(path), value)] if isinstance(value, dict | list) else []
    while waiting:
        where, container = waiting.pop()
        if len(where) >= limits.MAX_NESTING:
            raise _too_deep(where[:3])
        yield where, container
        members = container.items() if isinstance(container, dict) else enumerate(container)
        waiting += [((*where, k), v) for k, v in members if type(v) is dict or type(v) is list]


def _repeated(key: str, path: Path) -> InputError:
    return InputError(f"the key {quoted(key)} is repeated", place_of(path))


def _too_deep(path: Path) -> InputError:
    return InputError(f"is nested deeper than the limit of {limits.MAX_NESTING}", place_of(path))
