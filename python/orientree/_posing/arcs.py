"""What the options and the nodes' places add to the arcs: lengths, trenches, and a penalty on hubs."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from orientree._base import checks
from orientree._base.sets import ascending
from orientree._formats.maps import projections
from orientree._formats.origin import Origin
from orientree._networks.instance import Instance
from orientree._posing.options import Options
from orientree._roles.units import METRE


def measured(instance: Instance, options: Options, origin: Origin) -> Instance:
    """Arcs without a length get the distance between their ends, if they have no cost either or a limit needs it."""
    network, unpriced = instance.network, instance.caveats.get("unpriced")
    timed = options.max_distance is not None or bool(instance.values.get("deadline"))
    if network.options.get("length") is not None or not (unpriced or timed) or instance.hop_limit is not None:
        return _with_unit_costs(instance, origin)
    if (places := network.options.get("coordinates")) is None or origin.overrides.version_2:
        return _with_unit_costs(instance, origin)
    crs = network.metadata.graph_data.get("crs")
    degrees = crs is not None and projections.is_geographic(crs)
    places = projections.in_space(places) if degrees else places
    lengths = np.linalg.norm(places[network.tails] - places[network.heads], axis=1)
    if np.isnan(lengths).any():
        lost = [instance.labels[at] for at in np.flatnonzero(np.isnan(places).any(axis=1)).tolist()]
        origin.warn(None, f"node {checks.listing(lost)} has no coordinates, so the arcs get no lengths from those")
        return _with_unit_costs(instance, origin)
    if degrees:
        lengths = 2 * projections.EARTH * np.arcsin(np.minimum(lengths / (2 * projections.EARTH), 1))
    how = "the distance between its ends" + ", in metres on the globe" * degrees
    if unpriced:
        origin.warn(unpriced[0], f"there is no cost or length, so each arc has {how}; --column cost= counts each as 1")
    else:
        origin.note("length", f"each arc has {how}", "--column length=NAME")
    network = replace(network.with_options(length=lengths), cost=lengths if unpriced else network.cost)
    return replace(instance, network=network, units={**instance.units, **({"length": METRE} if degrees else {})})


def _with_unit_costs(instance: Instance, origin: Origin) -> Instance:
    if "unpriced" in instance.caveats:
        origin.warn(*instance.caveats["unpriced"])
    return instance


def with_trenches(instance: Instance, options: Options, origin: Origin) -> Instance:
    """Beside cables, the network's own costs are those of digging. Nothing is paid where that is done already."""
    network, lengths = instance.network, instance.network.options.get("length")
    cost, dug = np.asarray(network.cost, dtype=np.float64), False if instance.dug is None else instance.dug
    if options.cables is None:
        if options.trench_cost is not None:
            raise ValueError("trench_cost is paid on top of cables, and there are none; see --cable")
        return (
            instance if instance.dug is None else replace(instance, network=replace(network, cost=cost * ~instance.dug))
        )
    trench = instance.trench
    if trench is None and lengths is not None and not (network.metadata.on_ground or np.array_equal(cost, lengths)):
        trench = None if origin.overrides.version_2 else cost
    if trench is not None:
        origin.note("trench", "each arc's cost is paid for digging, on top of its cable", "--column cost=")
    if options.trench_cost is not None:
        flat = checks.number(options.trench_cost, "trench_cost") * np.asarray(cost if lengths is None else lengths)
        trench = flat if trench is None else trench + flat
    if trench is None and instance.dug is not None:
        origin.warn(None, "digging costs nothing here, so what is dug already saves nothing; see --trench-cost")
    return replace(instance, trench=None if trench is None else np.where(dug, 0.0, trench))


def with_hub_penalty(instance: Instance, options: Options, origin: Origin) -> Instance:
    """Each node costs the penalty for each of its neighbours."""
    if options.hub_penalty is None:
        return instance
    penalty, count = checks.number(options.hub_penalty, "hub_penalty"), len(instance.labels)
    low, high = np.sort(np.array([instance.network.tails, instance.network.heads], dtype=np.int64), axis=0)
    degrees = np.bincount(
        np.concatenate(np.divmod(ascending((low * count + high)[low != high]), count)), minlength=count
    )
    own = instance.values.get("cost", {})
    costs = {
        label: own.get(label, 0.0) + penalty * degree
        for label, degree in zip(instance.labels, degrees.tolist(), strict=True)
    }
    origin.note(
        "hubs", f"each node costs {penalty:g} for each of its neighbours, of which the most is {degrees.max():,}"
    )
    return replace(instance, values={**instance.values, "cost": costs})
