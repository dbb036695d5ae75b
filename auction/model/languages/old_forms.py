"""Accessors that callers still use while they move to `Schedules`."""

from typing import Any


class OldForm:
    def _document(self: Any) -> Any:
        return self.to_dict()

    def _schedule(self: Any, scope: Any) -> Any:
        from auction.model.languages.documents import schedules_of

        schedules = schedules_of([("", self.to_dict())], scope.index)
        if "additive" in self.to_dict() and not scope.buying:
            schedules = schedules.keep(schedules.lines.values > 0)
        return schedules.of(0)

    @property
    def _divisible(self: Any) -> bool:
        return hasattr(self, "exclusive")

    @property
    def _limit(self: Any) -> Any:
        return getattr(self, "limit", None)

    def _placed(self: Any, scope: Any) -> Any:
        groups = self._schedule(scope).groups
        return [[line[:2] for line in g] for g in groups if g or hasattr(self, "groups")]

    def _count(self: Any, scope: Any) -> Any:
        from auction.model.languages.expansion import count_bundles

        return count_bundles(self._schedule(scope), scope)

    def _most_bundles(self: Any, scope: Any) -> Any:
        from auction.model.languages.expansion import most_bundles

        return most_bundles(self._schedule(scope), scope)

    def _expand(self: Any, scope: Any) -> Any:
        from auction.model.languages.expansion import bundles_of

        return bundles_of("", self._schedule(scope), scope)
