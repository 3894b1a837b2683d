"""Assembly line balancing and machine layout in JAX.

A name is loaded when it is first used, so reading, checking and reporting never wait for JAX.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from jaxalb.core.readers import READERS as _READERS
from jaxalb.core.version import __version__ as __version__

if TYPE_CHECKING:
    from jaxalb.algorithms.bbo import bbo
    from jaxalb.algorithms.bbo_single import bbo_single
    from jaxalb.algorithms.dpso import dpso
    from jaxalb.algorithms.ga import ga
    from jaxalb.algorithms.moead import moead
    from jaxalb.algorithms.nsga2 import nsga2
    from jaxalb.core.algorithm import Algorithm, Info, State
    from jaxalb.core.custom import custom_problem
    from jaxalb.core.errors import InputError, NoPlanError
    from jaxalb.core.indicators import front_indicators
    from jaxalb.core.problem import Problem, Score
    from jaxalb.core.scoring import evaluate
    from jaxalb.io.layouts.files import read_layout
    from jaxalb.io.lines.examples import example_tasks
    from jaxalb.io.lines.task_files import read_tasks
    from jaxalb.io.results.files import read_result, write_result
    from jaxalb.layout.instance.generator import generate_plant
    from jaxalb.layout.problems import FixedSites, Plant, SingleRow
    from jaxalb.lines.instance.tasks import Task, Tasks
    from jaxalb.lines.problems import (
        ParallelLines,
        ParallelULines,
        StraightLine,
        TwoSidedLine,
        ULine,
    )
    from jaxalb.outputs import figures, write_picture, write_plan, write_report
    from jaxalb.run.checking import check
    from jaxalb.run.compare import compare
    from jaxalb.run.comparison import Comparison
    from jaxalb.run.result import Result
    from jaxalb.run.solve import solve, to_result
    from jaxalb.simulation.plans import flow_line
    from jaxalb.simulation.simulate import simulate

__all__ = [
    "Algorithm",
    "Comparison",
    "FixedSites",
    "Info",
    "InputError",
    "NoPlanError",
    "ParallelLines",
    "ParallelULines",
    "Plant",
    "Problem",
    "Result",
    "Score",
    "SingleRow",
    "State",
    "StraightLine",
    "Task",
    "Tasks",
    "TwoSidedLine",
    "ULine",
    "bbo",
    "bbo_single",
    "check",
    "compare",
    "custom_problem",
    "dpso",
    "evaluate",
    "example_tasks",
    "figures",
    "flow_line",
    "front_indicators",
    "ga",
    "generate_plant",
    "moead",
    "nsga2",
    "read_layout",
    "read_result",
    "read_tasks",
    "simulate",
    "solve",
    "to_result",
    "write_picture",
    "write_plan",
    "write_report",
    "write_result",
]

_NAMES_BY_MODULE = {
    "algorithms.bbo": "bbo",
    "algorithms.bbo_single": "bbo_single",
    "algorithms.dpso": "dpso",
    "algorithms.ga": "ga",
    "algorithms.moead": "moead",
    "algorithms.nsga2": "nsga2",
    "core.algorithm": "Algorithm Info State",
    "core.custom": "custom_problem",
    "core.errors": "InputError NoPlanError",
    "core.indicators": "front_indicators",
    "core.problem": "Problem Score",
    "core.scoring": "evaluate",
    "io.layouts.files": "read_layout",
    "io.lines.examples": "example_tasks",
    "io.results.files": "read_result write_result",
    "io.lines.task_files": "read_tasks",
    "layout.instance.generator": "generate_plant",
    "layout.problems": "FixedSites Plant SingleRow",
    "lines.problems": "ParallelLines ParallelULines StraightLine TwoSidedLine ULine",
    "lines.instance.tasks": "Task Tasks",
    "outputs": "figures write_picture write_plan write_report",
    "run.checking": "check",
    "run.compare": "compare",
    "run.comparison": "Comparison",
    "run.result": "Result",
    "run.solve": "solve to_result",
    "simulation.plans": "flow_line",
    "simulation.simulate": "simulate",
}

_READERS["staff"] = lambda *given: import_module("jaxalb.io.lines.staff").read_staff(*given)

if not TYPE_CHECKING:  # or a type checker would accept any misspelt name

    def __getattr__(name: str) -> Any:
        for module, names in _NAMES_BY_MODULE.items():
            if name in names.split():
                globals()[name] = getattr(import_module(f"{__name__}.{module}"), name)
                return globals()[name]
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
