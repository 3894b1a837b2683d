"""The flows of a from-to or a relationship chart, as products with routes of one leg."""

from typing import Any

from jaxalb.core.errors import InputError
from jaxalb.core.settings import number
from jaxalb.layout.instance import fields
from jaxalb.layout.instance.instance import Record


def flow_products(flows: Any, names: set[str]) -> list[Record]:
    """A quantity may be one number, or one for each period. Below 0 it keeps a pair apart."""
    products: dict[tuple[str, ...], list[float]] = {}
    for row, entry in enumerate(fields.items("flows", flows, fields.MOST_MACHINES**2), 1):
        place = f"flow number {row}"
        entry = fields.record(place, entry, ("from", "to", "quantity"))
        ends = tuple(fields.name(f"{place}: {end}", entry[end]) for end in ("from", "to"))
        if unknown := [name for name in ends if name not in names]:
            raise InputError(f"{place}: there is no machine {unknown[0]!r}")
        given = entry["quantity"] if fields.is_list(entry["quantity"]) else [entry["quantity"]]
        given = fields.items(f"{place}: quantity", given, fields.MOST_PERIODS)
        quantities = [
            number(f"{place}: quantity", x, -fields.LARGEST, fields.LARGEST) for x in given
        ]
        if len(quantities) != len(next(iter(products.values()), quantities)):
            raise InputError(f"{place}: its number of periods is not that of the first flow")
        earlier = products.get(ends, [0.0] * len(quantities))
        products[ends] = [a + b for a, b in zip(earlier, quantities, strict=True)]
    return [
        {"id": f"{ends[0]} > {ends[1]}", "routes": [list(ends)], "demand": demand}
        for ends, demand in products.items()
    ]
