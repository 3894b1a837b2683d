"""Assembly line balancing and machine layout in JAX."""

from jaxalb.core.custom import custom_problem
from jaxalb.core.errors import InputError, NoPlanError
from jaxalb.core.problem import Score, evaluate
from jaxalb.lines.tasks import Task, Tasks
from jaxalb.run.result import Result
from jaxalb.run.solve import solve

__all__ = [
    "InputError",
    "NoPlanError",
    "Result",
    "Score",
    "Task",
    "Tasks",
    "custom_problem",
    "evaluate",
    "solve",
]
