"""What an algorithm may ask of an instance. Each returns what it finds wrong, or ""."""

from collections.abc import Callable

import numpy as np

from auction.base.arrays import Flags, row_numbers
from auction.base.text import number, quoted
from auction.packing.problem.instance import Instance

Condition = Callable[[Instance], str]


def hypergraph(instance: Instance) -> str:
    return "" if instance.network is None else "a hypergraph, but this is a network"


def network(instance: Instance) -> str:
    return "" if instance.network else "a network of links and requests, but this is a hypergraph"


def linear(instance: Instance) -> str:
    return "" if instance.objective is None else "weights, but the objective here is submodular"


def submodular(instance: Instance) -> str:
    return "a submodular objective, but this has weights" if instance.objective is None else ""


def fixed_sizes(instance: Instance) -> str:
    return "fixed sizes, but those here are random" if instance.random_sizes else ""


def colored(instance: Instance) -> str:
    return "" if instance.colored else "a color for each edge, but this has no colors"


def single_copies(instance: Instance) -> str:
    for edge in np.flatnonzero(instance.multiplicities > 1)[:1]:
        return f"every multiplicity to be 1, but edge {edge} allows more copies"
    return ""


def unit_sizes(instance: Instance) -> str:
    """Random sizes are 0 or 1, so they pass."""
    if instance.random_sizes:
        return ""
    return _size_fault(instance, instance.core.units != 1, "every demand to be 1")


def one_demand_each(instance: Instance) -> str:
    graph = instance.core
    first = graph.units[graph.starts[row_numbers(graph.starts)]]
    return _size_fault(
        instance, graph.units != first, "an edge to take the same of all its vertices"
    )


def whole_capacities(instance: Instance) -> str:
    return _capacity_fault(instance, instance.graph.capacities % 1 != 0, "a whole number")


def unit_capacities(instance: Instance) -> str:
    return _capacity_fault(instance, instance.graph.capacities != 1, "1")


def tree(instance: Instance) -> str:
    assert instance.network
    return "" if instance.network.is_tree else "an undirected tree, but this network is not one"


def unit_requests(instance: Instance) -> str:
    assert instance.network
    demands = instance.network.demands
    for request in np.flatnonzero(demands != 1)[:1]:
        return f"every demand to be 1, but request {request} has {number(demands[request])}"
    return ""


def whole_links(instance: Instance) -> str:
    assert instance.network
    return _link_fault(instance, instance.network.capacities % 1 != 0, "a whole number")


def unit_links(instance: Instance) -> str:
    assert instance.network
    return _link_fault(instance, ~np.isin(instance.network.capacities, (0, 1)), "1")


def _size_fault(instance: Instance, wrong: Flags, need: str) -> str:
    graph = instance.core
    for position in np.flatnonzero(wrong)[:1]:
        edge = instance.usable[row_numbers(graph.starts)[position]]
        name = quoted(instance.names[graph.vertices[position]])
        return f"{need}, but edge {edge} takes {number(graph.units[position])} of {name}"
    return ""


def _capacity_fault(instance: Instance, wrong: Flags, need: str) -> str:
    used = instance.core.vertices
    for vertex in used[wrong[used]][:1]:
        found = f"{quoted(instance.names[vertex])} has {number(instance.graph.capacities[vertex])}"
        return f"every capacity to be {need}, but {found}"
    return ""


def _link_fault(instance: Instance, wrong: Flags, need: str) -> str:
    assert instance.network
    for link in np.flatnonzero(wrong)[:1]:
        capacity = number(instance.network.capacities[link])
        return f"every capacity to be {need}, but link {link} has {capacity}"
    return ""
