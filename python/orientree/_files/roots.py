"""Which roots a problem gets: those that are given, a choice, or one that stands to reason."""

from __future__ import annotations

from orientree._files.instance import Instance
from orientree._files.text import Text
from orientree._problems.roots import ChooseRoots


def settle(instance: Instance, asked: ChooseRoots | None, weighted: bool, strict: bool, text: Text) -> None:
    """Sets `instance.roots` or `instance.choice`. In a `strict` format, a missing root is never the first node."""
    costs = instance.values.pop("root_cost", None)
    if instance.roots:
        if instance.candidates or costs:
            text.warn(None, "a root is given, so the candidates for one and their costs are not used")
        return
    # In an undirected network, any node that every tree holds serves as the root.
    held = [*(instance.terminals or []), *(nodes[0] for nodes in instance.groups.values() if len(set(nodes)) == 1)]
    prized = bool(instance.values.get("prize")) or instance.edge_prizes is not None or weighted or bool(instance.kind)
    if asked or instance.candidates or costs:
        asked = asked or ChooseRoots()
        own = (
            {instance.label(node): cost for node, cost in asked.cost.items()} if isinstance(asked.cost, dict) else None
        )
        cost = own or (costs if costs and isinstance(asked.cost, float) and not asked.cost else asked.cost)
        instance.choice = ChooseRoots(
            instance.candidates or list(costs or []) or None, cost=cost, at_most=asked.at_most
        )
    elif held and not instance.graph.directed:
        instance.roots = held[:1]
    elif prized or (strict and instance.groups):
        instance.choice = ChooseRoots()
    elif strict:
        raise text.error(instance.lines.get("terminal"), "the file has no root; give --root, or --choose-roots 1")
    else:
        instance.roots = [instance.graph.labels[0]]
        cause = f"no root is given, so the first node, {instance.roots[0]!r}, is the root"
        text.warn(None, f"{cause}; see --root and --choose-roots")
