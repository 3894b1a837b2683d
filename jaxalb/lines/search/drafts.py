"""The first round of `auto`: greedy plans, whose code compiles long before the beam's does."""

import dataclasses

import numpy as np

from jaxalb.lines.frontier import PRIORITIES
from jaxalb.lines.model import Model
from jaxalb.lines.search.comsoal import construct, ranks_by
from jaxalb.lines.search.front import PlanSearch
from jaxalb.lines.search.passes import BRIEF_TASKS
from jaxalb.lines.solutions import column
from jaxalb.lines.spec import Spec

_DRAFTS = 16  # on each island
_NOISE = PRIORITIES // 8
_MOST_TASKS = 500  # a longer line has time for few passes, and a poor plan would misdirect one


def worth_drafting(spec: Spec, model: Model) -> bool:
    return BRIEF_TASKS < spec.size <= _MOST_TASKS and not (model.intricate or spec.stations)


def draft(search: PlanSearch, model: Model) -> int:
    """Offer each island's best draft, and return how many were built."""
    islands = search.setup.islands
    form = model.form._replace(tiers=(("workstations",),), decoder="fill")
    rank, _ = ranks_by("positional-weight", search.spec, model.slots, PRIORITIES - _NOISE)
    shared = dataclasses.replace(model, form=form, today=None), rank, np.int32(_NOISE)
    seeds = search.setup.random(0).integers(2**32, size=(islands.count, _DRAFTS), dtype=np.uint32)
    plans, score = islands.fetch(islands.call(construct, shared, seeds, brief=True))
    for island, counts in enumerate(score.objectives[..., 0]):
        search.offer(column(plans._make(x[island] for x in plans), int(counts.argmin())))
    return seeds.size
