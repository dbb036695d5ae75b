"""An editable table that loses no edit, and shows each mistake beside its row.

`st.data_editor` forgets an edit whenever its input changes. So its input stays fixed while it is on
the screen, and its changes are folded into the rows only when it leaves or shows other rows.
"""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from itertools import count
from typing import Any

import pandas as pd
import streamlit as st

from auction.base.text import counted, printable
from ui.app.editing.amounts import amount_text, read_amount, reading_of
from ui.app.markup import tag
from ui.app.parts import note, notice, paged, write

Row = dict[str, Any]

_ROWS_SHOWN = 15
_ELSEWHERE_SHOWN = 5
_keys = count()


@dataclass
class Grid:
    """Rows, and the changes that the editor has made to those in `window`."""

    base: list[Row]
    window: list[int] = field(default_factory=list)
    changes: Mapping[str, Any] = field(default_factory=dict)
    name: str = field(default_factory=lambda: f"grid-{next(_keys)}")
    folds: int = 0
    readings: list[str] = field(default_factory=list)
    """How the amounts among the `changes` were read."""

    @property
    def rows(self) -> list[Row]:
        """All the rows, as edited."""
        return [row for row, _ in self._merged()]

    def _merged(self) -> list[tuple[Row, bool]]:
        """Each row, and whether it is on the screen. New rows follow the last one shown."""
        edited = self.changes.get("edited_rows", {})
        deleted = {self.window[shown] for shown in self.changes.get("deleted_rows", ())}
        shown_at = {position: shown for shown, position in enumerate(self.window)}
        rows = [
            (row | edited.get(shown_at.get(position), {}), position in shown_at)
            for position, row in enumerate(self.base)
            if position not in deleted
        ]
        end = self.window[-1] + 1 - len(deleted) if self.window else len(rows)
        rows[end:end] = [(dict(row), True) for row in self.changes.get("added_rows", ())]
        return rows

    def fold(self) -> None:
        """Take the changes into the rows, as must be done before the columns change."""
        self.base, self.changes, self.readings = self.rows, {}, []
        self.folds += 1

    def _take(self, typed: Mapping[str, Any], amounts: Collection[str]) -> None:
        """Hold the editor's changes, with the text in these columns read as amounts."""

        def read(row: Row) -> Row:
            return row | {name: read_amount(row[name]) for name in amounts if name in row}

        edited, added = typed["edited_rows"], typed["added_rows"]
        self.changes = {
            "edited_rows": {place: read(row) for place, row in edited.items()},
            "added_rows": [*map(read, added)],
            "deleted_rows": typed["deleted_rows"],
        }
        cells = (row.get(name) for row in (*edited.values(), *added) for name in amounts)
        self.readings = [*dict.fromkeys(filter(None, map(reading_of, cells)))]

    def show(
        self,
        columns: Mapping[str, Any],
        mistakes: Mapping[int, str],
        on_change: Callable[[], None] = lambda: None,
    ) -> None:
        """Draw the editor with these column settings. `mistakes` is by position in `rows`."""
        if f"{self.name}-{self.folds}" not in st.session_state:
            self.fold()
        amounts = {
            n: _as_text(c) for n, c in columns.items() if c["type_config"]["type"] == "number"
        }
        texts = [name for name in columns if name not in amounts]
        searched = [" ".join(row.get(name) or "" for name in texts) for row in self.base]
        if (window := paged(searched, self.name, _ROWS_SHOWN)) != self.window:
            stale = any(self.changes.values())
            self.fold()
            if stale:
                st.rerun()
            self.window = window
        key = f"{self.name}-{self.folds}"

        def changed() -> None:
            self._take(st.session_state[key], amounts)
            on_change()

        cells = {
            name: [amount_text(self.base[row].get(name)) for row in window] for name in columns
        }
        frame = pd.DataFrame(
            {name: [cell and printable(cell) for cell in column] for name, column in cells.items()},
            dtype="string",
        )
        shown = [position for position, (_, visible) in enumerate(self._merged()) if visible]
        with st.container(horizontal=True, wrap=False):
            st.data_editor(
                frame,
                height="content",
                hide_index=True,
                column_config={**columns, **amounts},
                num_rows="dynamic",
                key=key,
                on_change=changed,
                row_height=35,
                placeholder="",
            )
            if mistakes.keys() & shown:
                notes = (notice("bad", mistakes[row]) if row in mistakes else "" for row in shown)
                st.html(
                    tag("div", "workbench row-notes", *(tag("div", "", n) for n in notes)),
                    width=250,
                )
        if self.readings:
            write(note(f"{'; '.join(self.readings)}."))
        if elsewhere := sorted(mistakes.keys() - shown):
            first = [f"Row {row + 1:,}: {mistakes[row]}" for row in elsewhere[:_ELSEWHERE_SHOWN]]
            write(notice("bad", f"{counted(len(elsewhere), 'mistake')} in rows not shown:", *first))


def _as_text(column: Mapping[str, Any]) -> Any:
    """A number column would drop `1,200` or `$5` without a word, so amounts are typed as text."""
    default = amount_text(column.get("default"))
    return st.column_config.TextColumn(
        column["label"], help=column.get("help"), default=default, alignment="right"
    )
