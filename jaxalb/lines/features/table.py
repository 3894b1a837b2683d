"""The features of a line. The cycle time is first: timings act on its amounts."""

from jaxalb.lines.features.apart import Apart
from jaxalb.lines.features.contracts import Feature
from jaxalb.lines.features.cycle_time import CycleTime
from jaxalb.lines.features.fixed import Fixed
from jaxalb.lines.features.learning import Learning
from jaxalb.lines.features.limit import Limit
from jaxalb.lines.features.machines import Machines
from jaxalb.lines.features.staff import Staff
from jaxalb.lines.features.together import Together
from jaxalb.lines.features.waiting import Waiting
from jaxalb.lines.features.workers import Workers

FEATURES: tuple[type[Feature], ...] = (
    *(CycleTime, Apart, Limit, Machines),
    *(Waiting, Learning),
    *(Together, Fixed),
    *(Workers, Staff),
)
