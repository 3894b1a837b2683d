"""From the `problem` of a plant's result file back to its instance."""

from dataclasses import replace

import numpy as np

from jaxalb.layout.instance.costs import Costs
from jaxalb.layout.instance.fields import MOST_PRODUCTS
from jaxalb.layout.instance.instance import Instance, Record
from jaxalb.layout.instance.plant import Fixtures, Uncertainty, plant_instance


def restored_plant(problem: Record) -> Instance:
    """Its demand and breakdowns are those that were drawn then."""
    products = [{key: x[key] for key in ("id", "routes", "demand")} for x in problem["products"]]
    flows = None
    # Only a chart has so many flows, or one below 0.
    if len(products) > MOST_PRODUCTS or any(min(product["demand"]) < 0 for product in products):
        legs = ((product["routes"][0], product["demand"]) for product in products)
        flows = [{"from": ends[0], "to": ends[1], "quantity": x} for ends, x in legs]
    more = Fixtures(
        problem.get("arrange", "rows"),
        problem.get("obstacles"),
        problem.get("points"),
        flows,
        problem.get("aisles"),
        problem.get("vehicle_width"),
    )
    instance = plant_instance(
        problem["floor"],
        problem["machines"],
        None if flows else products,
        problem["down"],
        Costs(*(problem[name] for name in Costs._fields)),
        Uncertainty(None, 0, False, None, 0, 0),
        problem["distance"],
        problem["relayout"],
        None,
        more,
    )
    arrays, tiers = instance.arrays, tuple(map(tuple, problem["tiers"]))
    if draws := problem.get("draws"):
        arrays = arrays._replace(
            draws=np.array(draws["demand"]), probabilities=np.array(draws["probability"])
        )
    return replace(
        instance, description=problem, form=instance.form._replace(tiers=tiers), arrays=arrays
    )
