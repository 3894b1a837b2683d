"""The outcome of a simulation, as plain data."""

from dataclasses import asdict, dataclass, field
from typing import Any

Record = dict[str, Any]


@dataclass(frozen=True)
class Simulation:
    """What a plan turns out. Rates are pieces per unit of time, and numbers count from 1."""

    throughput: float
    throughput_interval: tuple[float, float]  # 95%
    planned_rate: float
    time_in_line: float
    work_in_progress: float
    bottleneck: int  # the busiest workstation
    workstations: list[Record] = field(repr=False)  # with the shares busy, blocked and starved
    buffers: list[int]  # after each workstation but the last
    unit: str
    varies: bool
    run: Record = field(repr=False)
    buffer_search: Record | None = field(default=None, repr=False)
    buffer_curve: list[Record] | None = field(default=None, repr=False)
    ranking: list[Record] | None = field(default=None, repr=False)
    # True where an entry of `workstations` is a station, whose operators work on one piece.
    shared_pieces: bool | None = field(default=None, repr=False)

    def to_dict(self) -> Record:
        """The document that `--json` writes."""
        fields = {name: value for name, value in asdict(self).items() if value is not None}
        return {"format": "jaxalb-simulation", "version": 1, **fields}
