"""The features of a line. The cycle time is first: timings act on its amounts."""

from jaxalb.lines.decode.features.apart import Apart
from jaxalb.lines.decode.features.contracts import Capacity, Feature
from jaxalb.lines.decode.features.cycle_time import CycleTime
from jaxalb.lines.decode.features.limit import Limit
from jaxalb.lines.decode.features.machines import Machines
from jaxalb.lines.instance.instance import Instance

CAPACITIES: tuple[type[Capacity], ...] = (CycleTime, Apart, Limit, Machines)


def all_features() -> tuple[type[Feature], ...]:
    """The capacities, and those whose files import JAX."""
    from jaxalb.lines.decode.features.fixed import Fixed
    from jaxalb.lines.decode.features.learning import Learning
    from jaxalb.lines.decode.features.staff import Staff
    from jaxalb.lines.decode.features.together import Together
    from jaxalb.lines.decode.features.waiting import Waiting
    from jaxalb.lines.decode.features.workers import Workers

    return *CAPACITIES, Waiting, Learning, Together, Fixed, Workers, Staff


def capacities_of(instance: Instance, slots: int) -> list[Capacity]:
    return [one for kind in CAPACITIES for one in kind.of(instance, slots)]


def features_of(instance: Instance, slots: int) -> list[Feature]:
    return [one for kind in all_features() for one in kind.of(instance, slots)]
