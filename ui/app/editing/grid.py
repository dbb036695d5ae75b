"""An editable table that loses no edit, and shows each mistake beside its row.

`st.data_editor` forgets an edit whenever its input changes. So its input stays fixed while it is on
the screen, and its changes are folded into the rows only when it leaves or shows other rows.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from itertools import count
from typing import Any

import pandas as pd
import streamlit as st

from auction.base.text import counted, printable
from ui.app.markup import tag
from ui.app.parts import notice, paged, write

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
        self.base, self.changes = self.rows, {}
        self.folds += 1

    def show(
        self,
        columns: Mapping[str, Any],
        mistakes: Mapping[int, str],
        on_change: Callable[[], None] = lambda: None,
    ) -> None:
        """Draw the editor with these column settings. `mistakes` is by position in `rows`."""
        if f"{self.name}-{self.folds}" not in st.session_state:
            self.fold()
        texts = [name for name, kind in columns.items() if kind["type_config"]["type"] != "number"]
        searched = [" ".join(row.get(name) or "" for name in texts) for row in self.base]
        if (window := paged(searched, self.name, _ROWS_SHOWN)) != self.window:
            stale = any(self.changes.values())
            self.fold()
            if stale:
                st.rerun()
            self.window = window
        key = f"{self.name}-{self.folds}"

        def changed() -> None:
            self.changes = st.session_state[key]
            on_change()

        cells = {name: [self.base[row].get(name) for row in window] for name in columns}
        frame = pd.DataFrame(
            {
                name: pd.Series([cell and printable(cell) for cell in column], dtype="string")
                if name in texts
                else pd.Series(column, dtype=float)
                for name, column in cells.items()
            }
        )
        shown = [position for position, (_, visible) in enumerate(self._merged()) if visible]
        with st.container(horizontal=True, wrap=False):
            st.data_editor(
                frame,
                height="content",
                hide_index=True,
                column_config=columns,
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
        if elsewhere := sorted(mistakes.keys() - shown):
            first = [f"Row {row + 1:,}: {mistakes[row]}" for row in elsewhere[:_ELSEWHERE_SHOWN]]
            write(notice("bad", f"{counted(len(elsewhere), 'mistake')} in rows not shown:", *first))
