"""From a floor's tables and settings to its problem."""

from jaxalb.core.errors import InputError
from jaxalb.io.tables.messages import warn
from jaxalb.layout.instance.costs import Costs
from jaxalb.layout.instance.plant import Fixtures, Uncertainty, plant_instance
from jaxalb.planner.floor_tables import roles
from jaxalb.planner.floor_tables.others import others_in, with_others
from jaxalb.planner.floor_tables.placing_faults import placed_fault
from jaxalb.planner.floor_tables.rows import Tables
from jaxalb.planner.floor_tables.settings import setting_values
from jaxalb.planner.floors.judging import host_of
from jaxalb.planner.inputs import Built, Inputs, Record

_CERTAIN = Uncertainty(None, 0, False, None, 0, 0)  # what was drawn is kept, and added later


def build(inputs: Inputs) -> Built:
    settings, faults = setting_values(inputs)
    tables = Tables(inputs)
    fields: Record = dict(zip(("machines", "fees"), tables.machines(), strict=True))
    fields |= {name: tables.fixtures(name) for name in roles.FIXTURES}
    if roles.flow_table(inputs) == roles.PRODUCTS:
        fields["products"] = tables.products()
    else:
        fields["flows"] = tables.flows()
    if faults := faults + tables.faults:
        return Built(None, faults=faults)
    try:
        problem = _problem(inputs, settings, fields)
        today = host_of(problem).today
    except InputError as error:
        return Built(None, faults=[placed_fault(inputs, x) for x in str(error).splitlines()])
    _warn_of_no_effect(problem, settings)
    return Built(problem, today)


def _problem(inputs: Inputs, settings: Record, fields: Record) -> Record:
    others, periods = others_in(inputs), roles.period_roles(inputs)
    floor = {side: settings[f"floor_{side}"] for side in ("length", "width")}
    price = settings.get("cost_per_metre")
    instance = plant_instance(
        floor | {"gap": settings.get("gap", 0)},
        fields["machines"],
        fields.get("products"),
        [others.down.get(role, []) for role in periods],
        Costs(
            1 if price is None else price, fields["fees"], settings.get("move_cost_per_metre", 0)
        ),
        _CERTAIN,
        settings.get("distance"),
        settings.get("relayout", False),
        None,
        Fixtures(
            settings["arrange"],
            fields["obstacles"],
            fields["points"],
            fields.get("flows"),
            fields["aisles"],
            settings.get("vehicle_width"),
        ),
    )
    priced = {} if price is None else {"cost_per_metre": price}
    return with_others(instance.description | priced, others, periods)


def _warn_of_no_effect(problem: Record, settings: Record) -> None:
    placed = [machine for machine in problem["machines"] if "current_x" in machine]
    if "max_moves" in settings and not placed:
        warn("Most machines moved", "it has no effect, since no machine has a place today")
    if problem["move_cost_per_metre"] and not problem["relayout"]:
        warn("Moving between periods", "it has no effect with one layout for all periods")
    for machine in (x for x in placed if "x" in x):
        if (machine["x"], machine["y"]) != (machine["current_x"], machine["current_y"]):
            cause = "is pinned away from today's place, so today's figures have it at its pin"
            warn("Machines", f"{machine['id']!r} {cause}, and its move is not counted")
