"""Assembly line balancing and machine layout in JAX."""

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
from jaxalb.core.problem import Problem, Score, evaluate
from jaxalb.io.layout_files import read_layout
from jaxalb.io.line_examples import example_tasks
from jaxalb.io.results import read_result, write_result
from jaxalb.io.task_files import read_tasks
from jaxalb.layout.generator import generate_plant
from jaxalb.layout.plant import Plant
from jaxalb.layout.single_row import SingleRow
from jaxalb.layout.sites import FixedSites
from jaxalb.lines.problems import ParallelLines, ParallelULines, StraightLine, TwoSidedLine, ULine
from jaxalb.lines.tasks import Task, Tasks
from jaxalb.outputs import figures, write_picture, write_plan, write_report
from jaxalb.run.checking import check
from jaxalb.run.comparison import Comparison, compare
from jaxalb.run.result import Result
from jaxalb.run.solve import solve, to_result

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
    "front_indicators",
    "ga",
    "generate_plant",
    "moead",
    "nsga2",
    "read_layout",
    "read_result",
    "read_tasks",
    "solve",
    "to_result",
    "write_picture",
    "write_plan",
    "write_report",
    "write_result",
]
