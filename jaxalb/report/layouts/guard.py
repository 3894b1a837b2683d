"""Refuses to report a layout that fails the checker, since a floor plan cannot show faults."""

from jaxalb.core.errors import InputError
from jaxalb.layout.verify.checker import check_solution
from jaxalb.run.result import Result


def refuse_wrong_layout(result: Result, solution: int) -> None:
    if faults := check_solution(result.problem, result.solutions[solution], result.version):
        raise InputError(f"solution {solution + 1} is not valid: {faults[0]}")
