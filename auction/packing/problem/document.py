"""From the JSON data of a packing file to the parts of an instance."""

import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from auction.base.arrays import offsets
from auction.base.errors import InputError, Problem
from auction.base.limits import MAX_PROBLEMS
from auction.base.text import listed, quoted, suggestion
from auction.base.validation import check_version, validated
from auction.model.hypergraph import Hypergraph
from auction.packing.problem.network import Network
from auction.packing.problem.objective import Coverage
from auction.packing.problem.random_sizes import RandomSizes
from auction.packing.problem.schema import HypergraphDocument, NetworkDocument

_ROUNDING = 1e-9
_HINTS = 10
"""The unknown names that get a suggestion, which is slow to find."""


class InstanceParts(NamedTuple):
    """A hypergraph or network, the other arguments of its instance, and any random sizes."""

    graph: Hypergraph | Network
    details: dict[str, Any]
    outcomes: RandomSizes | None = None


def parts_of(data: Mapping[str, Any], warnings: Iterable[str] = ()) -> InstanceParts:
    """The hypergraph or network that the data describes."""
    check_version(data, newest=1)
    routed = isinstance(data, Mapping) and ("links" in data or "requests" in data)
    document = validated(NetworkDocument if routed else HypergraphDocument, data)
    field = "requests" if routed else "edges"
    _refuse(_value_problems(document, field))
    details = {name: document.get(name, "") for name in ("title", "description")}
    details["warnings"] = warnings
    if "targets" in document:
        covers = [entry["covers"] for entry in document[field]]
        details |= {"objective": Coverage(covers, document["targets"]), "monotone": True}
    return _network(document, details) if routed else _hypergraph(document, details)


def _network(document: Any, details: dict[str, Any]) -> InstanceParts:
    links = [
        (link["source"], link["target"], link.get("capacity", 1)) for link in document["links"]
    ]
    requests = [
        (r["source"], r["target"], r.get("weight", 0), r.get("demand", 1))
        for r in document["requests"]
    ]
    nodes = dict.fromkeys(node for link in links for node in link[:2])
    details["warnings"] = (*details["warnings"], *_lookalikes(nodes))
    network = Network.from_lists(nodes, links, requests, document.get("directed", False))
    return InstanceParts(network, details)


def _lookalikes(nodes: Iterable[str]) -> list[str]:
    """Nodes are not declared, so a second spelling would silently cut a link off."""
    spellings: dict[str, str] = {}
    pairs = [
        f"{quoted(first)} and {quoted(node)}"
        for node in nodes
        if (first := spellings.setdefault(_folded(node), node)) != node
    ]
    return [f"These look alike, but are read as different nodes: {listed(pairs)}."] * bool(pairs)


def _folded(name: str) -> str:
    return unicodedata.normalize("NFKC", name).casefold().strip().rstrip(".")


def _hypergraph(document: Any, details: dict[str, Any]) -> InstanceParts:
    _refuse(_edge_problems(document))
    edges, names = document["edges"], list(document["capacities"])
    index = {name: position for position, name in enumerate(names)}
    rows = [_sizes(edge) for edge in edges]
    outcomes = None
    if any("outcomes" in edge for edge in edges):
        cases = [_outcomes(edge) for edge in edges]
        outcomes = RandomSizes.from_lists(cases)
        rows = [_mean_sizes(row, case) for row, case in zip(rows, cases, strict=True)]
    graph = Hypergraph(
        np.array([*document["capacities"].values()], dtype=float),
        offsets([len(row) for row in rows]),
        np.array([index[name] for row in rows for name in row], dtype=np.int64),
        np.array([size for row in rows for size in row.values()], dtype=float),
        np.array([edge.get("weight", 0) for edge in edges], dtype=float),
    )
    if "colors" in document:
        classes = {name: position for position, name in enumerate(document["colors"])}
        details["colors"] = [classes[edge["color"]] for edge in edges]
        details["color_limits"] = [*document["colors"].values()]
        names += classes
    details["multiplicities"] = [edge.get("multiplicity", 1) for edge in edges]
    return InstanceParts(graph, details | {"names": names}, outcomes)


def _sizes(entry: Any) -> dict[str, float]:
    given = entry["vertices"]
    return given if isinstance(given, dict) else dict.fromkeys(given, entry.get("demand", 1))


def _outcomes(edge: Any) -> list[tuple[float, list[float]]]:
    """Each outcome's probability, and its use of each of the edge's vertices."""
    cases = edge.get("outcomes", [{"probability": 1, "vertices": edge["vertices"]}])
    return [
        (case["probability"], [_sizes(case).get(name, 0) for name in edge["vertices"]])
        for case in cases
    ]


def _mean_sizes(names: Iterable[str], cases: list[tuple[float, list[float]]]) -> dict[str, float]:
    means = np.average([uses for _, uses in cases], axis=0, weights=[p for p, _ in cases])
    return dict(zip(names, np.minimum(means, 1).tolist(), strict=True))


# A fault is a place, a cause, and for an unknown name, that name and the known ones.
Fault = tuple[str, str, str, Iterable[str]]


def _refuse(faults: Iterator[Fault]) -> None:
    problems = [
        Problem(place, cause + (_hint(name, known) if count < _HINTS else ""))
        for count, (place, cause, name, known) in enumerate(islice(faults, MAX_PROBLEMS))
    ]
    if problems:
        raise InputError(problems)


def _hint(name: str, known: Iterable[str]) -> str:
    composed = unicodedata.normalize("NFC", name)
    if any(unicodedata.normalize("NFC", other) == composed for other in known):
        return "; it is there with its accents encoded another way"
    return suggestion(name, known)


def _fault(place: str, cause: str) -> Fault:
    return place, cause, "", ()


def _name_problems(names: Any, known: Any, place: str, home: str) -> Iterator[Fault]:
    if len(set(names)) < len(names):
        yield _fault(place, f"{quoted(Counter(names).most_common(1)[0][0])} is listed twice")
    for name in names:
        if name not in known:
            yield place, f"{quoted(name)} is not in {home}", name, known


def _value_problems(document: Any, field: str) -> Iterator[Fault]:
    """Every entry has a weight, or else every entry covers targets."""
    covering = "targets" in document
    wanted, unwanted = ("covers", "weight") if covering else ("weight", "covers")
    for position, entry in enumerate(document[field]):
        place = f"{field}[{position}]"
        if unwanted in entry:
            cause = (
                "cannot be given with targets" if covering else "needs targets, with their values"
            )
            yield _fault(f"{place}.{unwanted}", cause)
        elif wanted not in entry:
            yield _fault(f"{place}.{wanted}", "is missing")
        elif covering:
            yield from _name_problems(
                entry["covers"], document["targets"], f"{place}.covers", "targets"
            )


def _edge_problems(document: Any) -> Iterator[Fault]:
    random = any("outcomes" in edge for edge in document["edges"])
    if random and "colors" in document:
        yield _fault("colors", "cannot be given with random sizes")
    for position, edge in enumerate(document["edges"]):
        place, members = f"edges[{position}]", edge["vertices"]
        yield from _name_problems(
            members, document["capacities"], f"{place}.vertices", "capacities"
        )
        if not members:
            yield _fault(f"{place}.vertices", "must not be empty")
        if "demand" in edge and isinstance(members, dict):
            yield _fault(
                f"{place}.demand", "cannot be given where the vertices have their own sizes"
            )
        if "color" in edge:
            yield from _name_problems(
                [edge["color"]], document.get("colors", {}), f"{place}.color", "colors"
            )
        elif "colors" in document:
            yield _fault(f"{place}.color", "is missing")
        if random and any(size != 1 for size in _sizes(edge).values()):
            yield _fault(place, "must take one unit of each vertex, since sizes here are random")
        if "outcomes" in edge:
            yield from _outcome_problems(edge, f"{place}.outcomes")


def _outcome_problems(edge: Any, place: str) -> Iterator[Fault]:
    cases = edge["outcomes"]
    total = sum(case["probability"] for case in cases)
    if abs(total - 1) > _ROUNDING:
        yield _fault(place, f"the probabilities must add up to 1, but make {total:.12g}")
    for position, case in enumerate(cases):
        here = f"{place}[{position}].vertices"
        yield from _name_problems(case["vertices"], edge["vertices"], here, "the edge's vertices")
    for name in edge["vertices"]:
        if not any(case["probability"] * _sizes(case).get(name, 0) for case in cases):
            yield _fault(place, f"none can take {quoted(name)}, so leave it out of the edge")
