"""Assembly line balancing and machine layout in JAX.

A name is loaded when it is first used, so reading, checking and reporting never wait for JAX.
"""

from contextlib import suppress as _suppress
from importlib import import_module
from typing import TYPE_CHECKING, Any

from jaxalb.core.after_import import after_import as _after_import
from jaxalb.core.readers import READERS as _READERS
from jaxalb.core.version import __version__ as __version__

if TYPE_CHECKING:
    from jaxalb import operators
    from jaxalb.algorithms.bbo import bbo
    from jaxalb.algorithms.bbo_single import bbo_single
    from jaxalb.algorithms.dpso import dpso
    from jaxalb.algorithms.ga import ga
    from jaxalb.algorithms.memetic import memetic
    from jaxalb.algorithms.moead import moead
    from jaxalb.algorithms.nsga2 import nsga2
    from jaxalb.core.algorithm import Algorithm, Info, State
    from jaxalb.core.custom import custom_problem
    from jaxalb.core.decoding import decode, encode, rule_strings
    from jaxalb.core.errors import InputError, NoPlanError
    from jaxalb.core.improving import improve
    from jaxalb.core.indicators import front_indicators
    from jaxalb.core.problem import Problem, Score
    from jaxalb.core.scoring import evaluate
    from jaxalb.io.layouts.files import read_layout
    from jaxalb.io.lines.examples import example_tasks
    from jaxalb.io.lines.task_files import read_tasks
    from jaxalb.io.results.files import read_result, write_result
    from jaxalb.layout.instance.generator import generate_plant
    from jaxalb.layout.problems import FixedSites, Plant, SingleRow
    from jaxalb.lines.batches.from_arrays import line_arrays, line_from_arrays
    from jaxalb.lines.batches.random_lines import random_line
    from jaxalb.lines.batches.stacking import stack
    from jaxalb.lines.decode.plan_arrays import LinePlan
    from jaxalb.lines.instance.setups import SetupMatrix
    from jaxalb.lines.instance.stations import Station, StationList
    from jaxalb.lines.instance.tasks import Task, Tasks
    from jaxalb.lines.problems import (
        MultiMannedLine,
        ParallelLines,
        ParallelULines,
        StraightLine,
        TwoSidedLine,
        ULine,
    )
    from jaxalb.outputs import figures, write_picture, write_plan, write_report, write_work_sheets
    from jaxalb.run.checking import check
    from jaxalb.run.compare import compare
    from jaxalb.run.comparison import Comparison
    from jaxalb.run.comparisons import Comparisons
    from jaxalb.run.result import Result
    from jaxalb.run.solve import solve, to_result
    from jaxalb.run.sweep import sweep
    from jaxalb.run.sweep_outcome import Sweep
    from jaxalb.sequencing.problems import Sequencing
    from jaxalb.simulation.plans import flow_line
    from jaxalb.simulation.simulate import simulate

__all__ = [
    "Algorithm",
    "Comparison",
    "Comparisons",
    "FixedSites",
    "Info",
    "InputError",
    "LinePlan",
    "MultiMannedLine",
    "NoPlanError",
    "ParallelLines",
    "ParallelULines",
    "Plant",
    "Problem",
    "Result",
    "Score",
    "Sequencing",
    "SetupMatrix",
    "SingleRow",
    "State",
    "Station",
    "StationList",
    "StraightLine",
    "Sweep",
    "Task",
    "Tasks",
    "TwoSidedLine",
    "ULine",
    "bbo",
    "bbo_single",
    "check",
    "compare",
    "custom_problem",
    "decode",
    "dpso",
    "encode",
    "evaluate",
    "example_tasks",
    "figures",
    "flow_line",
    "front_indicators",
    "ga",
    "generate_plant",
    "improve",
    "line_arrays",
    "line_from_arrays",
    "memetic",
    "moead",
    "nsga2",
    "operators",
    "random_line",
    "read_layout",
    "read_result",
    "read_tasks",
    "rule_strings",
    "simulate",
    "solve",
    "stack",
    "sweep",
    "to_result",
    "write_picture",
    "write_plan",
    "write_report",
    "write_result",
    "write_work_sheets",
]

_NAMES_BY_MODULE = {
    "algorithms.bbo": "bbo",
    "algorithms.bbo_single": "bbo_single",
    "algorithms.dpso": "dpso",
    "algorithms.ga": "ga",
    "algorithms.memetic": "memetic",
    "algorithms.moead": "moead",
    "algorithms.nsga2": "nsga2",
    "core.algorithm": "Algorithm Info State",
    "core.custom": "custom_problem",
    "core.decoding": "decode encode rule_strings",
    "core.errors": "InputError NoPlanError",
    "core.improving": "improve",
    "core.indicators": "front_indicators",
    "core.problem": "Problem Score",
    "core.scoring": "evaluate",
    "io.layouts.files": "read_layout",
    "io.lines.examples": "example_tasks",
    "io.lines.task_files": "read_tasks",
    "io.results.files": "read_result write_result",
    "layout.instance.generator": "generate_plant",
    "layout.problems": "FixedSites Plant SingleRow",
    "lines.batches.from_arrays": "line_arrays line_from_arrays",
    "lines.batches.random_lines": "random_line",
    "lines.batches.stacking": "stack",
    "lines.decode.plan_arrays": "LinePlan",
    "lines.instance.setups": "SetupMatrix",
    "lines.instance.stations": "Station StationList",
    "lines.instance.tasks": "Task Tasks",
    "lines.problems": (
        "MultiMannedLine ParallelLines ParallelULines StraightLine TwoSidedLine ULine"
    ),
    "outputs": "figures write_picture write_plan write_report write_work_sheets",
    "run.checking": "check",
    "run.compare": "compare",
    "run.comparison": "Comparison",
    "run.comparisons": "Comparisons",
    "run.result": "Result",
    "run.solve": "solve to_result",
    "run.sweep": "sweep",
    "run.sweep_outcome": "Sweep",
    "sequencing.problems": "Sequencing",
    "simulation.plans": "flow_line",
    "simulation.simulate": "simulate",
}


def _lazy_reader(module: str, name: str) -> Any:
    return lambda *given: getattr(import_module(f"jaxalb.io.{module}"), name)(*given)


_READERS["staff"] = _lazy_reader("lines.staff", "read_staff")
_READERS["station_list"] = _lazy_reader("lines.station_lists", "read_station_list")
_READERS["setups"] = _lazy_reader("lines.setup_matrices", "read_setups")
_READERS["orders"] = _lazy_reader("sequences.orders", "read_orders")
_READERS["plan_or_cars"] = _lazy_reader("sequences.cars", "read_plan_or_cars")

if not TYPE_CHECKING:  # or a type checker would accept any misspelt name

    def __getattr__(name: str) -> Any:
        if name == "operators":
            return import_module(f"{__name__}.operators")
        for module, names in _NAMES_BY_MODULE.items():
            if name in names.split():
                globals()[name] = getattr(import_module(f"{__name__}.{module}"), name)
                return globals()[name]
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})


def _register_score(_: Any) -> None:
    """So that an exported `evaluate` can be deserialised at once. See `core/serialising.py`."""
    export, module = import_module("jax.export"), f"{__name__}.core.problem"
    with _suppress(ValueError):  # the package has been reloaded
        score = import_module(module).Score
        export.register_namedtuple_serialization(score, serialized_name=f"{module}.Score")


_after_import("jax", _register_score)
