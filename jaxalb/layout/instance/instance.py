"""What every layout problem consists of, once its input has been checked."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from jaxalb.core.errors import warn_of_no_effect
from jaxalb.core.tiers import Tiers

Record = dict[str, Any]
Numbers = Any  # an array that NumPy fills on the host, and that JAX may hold in a copy


class Form(NamedTuple):
    """The sizes and choices that a compiled program depends on, besides the arrays' shapes."""

    machines: int
    periods: int
    relayout: bool = False
    tiers: Tiers = (("cost",),)
    aisle: bool = False
    euclidean: bool = False
    arrange: str = "rows"
    vehicle: bool = False
    dummies: int = 0  # the last of the machines, which stand on the spare sites

    @property
    def layouts(self) -> int:
        """The number of layouts in a plan."""
        return self.periods if self.relayout else 1

    @property
    def real_machines(self) -> int:
        return self.machines - self.dummies

    @property
    def objective_names(self) -> tuple[str, ...]:
        return tuple(name for tier in self.tiers for name in tier)


@dataclass(frozen=True, eq=False, repr=False)
class Instance:
    """A layout problem's names, and its numbers in float64."""

    description: Record  # the `problem` of a result file
    form: Form
    arrays: Any  # a `PlantArrays`, `SiteArrays` or `RowArrays`
    paths: Sequence[Sequence[str]] = ()  # the machines along each route of a plant
    earlier_descriptions: Sequence[Record] = ()  # where an earlier release wrote another

    @property
    def names(self) -> list[str]:
        """The machines' names and then the points', in the order in which they are numbered."""
        machines = self.description["machines"]
        machines = [*machines, *self.description.get("points", ())]
        return [entry["id"] if isinstance(entry, dict) else entry for entry in machines]


def checked_relayout(relayout: bool, periods: int) -> bool:
    if relayout and periods == 1:
        warn_of_no_effect("relayout", "with only one period")
    return bool(relayout)
