"""`lines` and `floors` offer the same functions, and this chooses between them."""

from importlib import import_module
from typing import Any

from jaxalb.core.errors import InputError
from jaxalb.lines.instance.kinds import KINDS
from jaxalb.planner.draft import Record


def family_of(problem: Record) -> Any:
    """`floors` imports JAX, so it is loaded only for a floor."""
    if problem["kind"] != "plant" and problem["kind"] not in KINDS:
        raise InputError(
            f"the planner shows lines and floors, and this is of kind {problem['kind']}"
        )
    return import_module(f"jaxalb.planner.{'lines' if problem['kind'] in KINDS else 'floors'}")
