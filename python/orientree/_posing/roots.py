"""Which roots a problem gets: those that are given, a choice, or one that stands to reason."""

from __future__ import annotations

from collections.abc import Hashable

from orientree._formats.origin import Origin
from orientree._networks.instance import Instance
from orientree._posing.labels import Labels
from orientree._posing.options import Options
from orientree._problems.roots import ChooseRoots


def settled(
    instance: Instance, options: Options, labels: Labels, origin: Origin, *, strict: bool
) -> list[Hashable] | ChooseRoots:
    """In a `strict` format, a missing root is never the first node."""
    costs = instance.values.get("root_cost")
    if instance.roots:
        if instance.candidates or costs:
            origin.warn(None, "a root is given, so the candidates for one and their costs are not used")
        return list(instance.roots)
    if options.choice or instance.candidates or costs:
        asked = options.choice or ChooseRoots()
        own = {labels.of(node): cost for node, cost in asked.cost.items()} if isinstance(asked.cost, dict) else None
        cost = own or (costs if costs and isinstance(asked.cost, float) and not asked.cost else asked.cost)
        return ChooseRoots(instance.candidates or list(costs or []) or None, cost=cost, at_most=asked.at_most)
    # In an undirected network, any node that every tree holds serves as the root. A leaf would stop being one.
    held = [*(instance.terminals or []), *instance.plain_places]
    held += [nodes[0] for nodes in instance.groups.values() if len(set(nodes)) == 1]
    if held and not instance.directed:
        leaves = {*instance.leaves, *(instance.labels[at] for at in instance.network.metadata.leaves)}
        root = next((node for node in held if node not in leaves), held[0])
        origin.note("root", f"none is given, so it is {root!r}, which every tree holds", "--root")
        return [root]
    prized = instance.values.get("prize") or instance.edge_prizes is not None or options.weighted or instance.kind
    if (prized and not (options.radius is not None and options.targets is None)) or (strict and instance.groups):
        origin.note("root", "none is given, so the solver chooses one", "--root")
        return ChooseRoots()
    if strict:
        raise origin.error(instance.lines.get("terminal"), "the file has no root; give --root, or --choose-roots 1")
    cause = f"no root is given, so the first node, {instance.labels[0]!r}, is the root"
    origin.warn(None, f"{cause}; see --root and --choose-roots")
    return [instance.labels[0]]
