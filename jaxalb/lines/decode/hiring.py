"""Crews as a line is built: each is hired while its workstation is still empty."""

from collections.abc import Callable
from typing import NamedTuple

import jax.numpy as jnp
import numpy as np
from jaxtyping import Array, Int, UInt32

from jaxalb.core.columns import at, own
from jaxalb.core.hashing import derive, uniform
from jaxalb.lines.decode.builder import Build
from jaxalb.lines.decode.choosing import urgency
from jaxalb.lines.decode.features.contracts import Batch, Mask
from jaxalb.lines.decode.features.workforce import ByPerson, Workforce
from jaxalb.lines.decode.frontier import FITS, highest
from jaxalb.lines.decode.model import Model

# From the task that would open a workstation to the size of its crew, and each person's favour.
Wishes = Callable[[Batch], tuple[Batch, ByPerson | None]]
_KEEPS_WORK = 0.5  # the favour from which a person who stays takes only today's tasks


class Headcount(NamedTuple):
    most: Batch
    exactly: Mask


def _size(workforce: Workforce, gene: Array) -> Batch:
    """A number from 0 to 1 as the size of a crew. Small crews are likelier."""
    return 1 + (gene**2 * workforce.most).astype(jnp.int32)


def size_genes(
    workforce: Workforce, sizes: Int[np.ndarray, " tasks"], turns: np.ndarray, length: int
) -> Int[np.ndarray, " tasks"]:
    """Distinct entries of a string that ask for these sizes. Tasks take the nearest in turn."""
    middles = np.sqrt((sizes.clip(1, workforce.most) - 0.5) / workforce.most) * length - 0.5
    free, genes = np.arange(length, dtype=float), np.zeros(len(sizes), np.int32)
    for task in turns:
        genes[task] = abs(free - middles[task]).argmin()
        free[genes[task]] = np.inf
    return genes


def wishes_of(model: Model, strings: Array) -> Wishes:
    """After the tasks' priorities, a string has a crew's size for each, and then the people's."""
    workforce, genes = model.crews, _crew_genes(model, strings)

    def wishes(task: Batch) -> tuple[Batch, ByPerson | None]:
        gene = own(genes, jnp.minimum(task, model.none - 1)) if workforce.most > 1 else 0.0 * task
        return _size(workforce, gene), genes[-workforce.people :] if workforce.people else None

    return wishes


def _crew_genes(model: Model, strings: Array) -> Array:
    """The entries after the priorities, as numbers from 0 to 1."""
    if (length := model.own_genes) is None:
        return (strings.T[model.none :] + 0.5) / strings.shape[1]
    # A line in a stack reads the ranks of its own entries, and has below 0 for nobody's favour.
    entries = jnp.arange(strings.shape[1], dtype=jnp.int32)
    ranks = jnp.where(entries < length, strings, len(entries)).argsort().argsort()
    genes = jnp.where(entries < length, (ranks.astype(jnp.float32) + 0.5) / length, -1)
    sized = model.crews.most > 1
    sizes = model.count + jnp.minimum(entries[: model.none * sized], model.count - 1)
    people = model.count * (1 + sized) + entries[: model.crews.people]
    return genes.T[jnp.concatenate([sizes, people])]


def random_wishes(model: Model, seeds: UInt32[Array, " batch"]) -> Wishes:
    def wishes(task: Batch) -> tuple[Batch, ByPerson | None]:
        people, draws = jnp.arange(model.crews.people)[:, None], derive(~seeds, task)
        return _size(model.crews, uniform(draws)), uniform(draws, people + 1) if len(
            people
        ) else None

    return wishes


def hired(model: Model, build: Build, wishes: Wishes, headcount: Headcount) -> Build:
    """A crew for each empty workstation, such that it can do the task that would go first."""
    workforce, staffing = model.crews, build.staffing
    assert staffing is not None
    untried = FITS if build.passed is None else FITS * (build.passed == 0)
    task = model.task_of(highest(model, build.frontier, urgency(model, build) | untried)[0])
    size, favour = wishes(task)
    if favour is not None and model.knows_people:
        favour, homes = _favour_at_home(model, task, favour)
    if favour is not None and staffing.free is not None:
        favour = jnp.where(staffing.free, favour, -1)
    # Where every worker must stand somewhere, the later ones need tasks to stand at.
    workers, tasks = headcount.most - build.workers, model.count - build.placed
    size = jnp.maximum(size, headcount.exactly * (workers - (tasks - 1) * workforce.most))
    crew = workforce.hire(task, (size, workers.clip(1, workforce.most)), favour, model.cycle)
    reserved = headcount.exactly * -((workforce.size(crew) - workers) // workforce.most)
    empty = build.station.tasks == 0
    staffing = staffing._replace(
        crew=jnp.where(empty, crew, staffing.crew),
        most_tasks=jnp.where(empty, tasks - reserved, staffing.most_tasks),
    )
    if staffing.home is not None:
        home = own(homes, (crew[0] - 1).clip(0))
        staffing = staffing._replace(home=jnp.where(empty, home, staffing.home))
    return build._replace(staffing=staffing)


def _favour_at_home(model: Model, task: Batch, favour: ByPerson) -> tuple[ByPerson, Array]:
    """Today's people of the task's workstation go first. Each person's `Staffing.home`, too.

    Not so those with a string's lowest entries, of which there is one for each person. So a
    string can still ask for any crews at all.
    """
    assert model.today is not None and model.today.posts is not None
    length = model.genes if model.own_genes is None else model.own_genes
    people = length - model.count * (1 + (model.crews.most > 1))
    position = at(model.today.position, task)
    stays = (model.today.posts[1:, None] == position) & (position > 0) & (favour * length > people)
    favoured = jnp.where(favour < 0, favour, (favour + stays) / 2)
    return favoured, position * (stays & (favour >= _KEEPS_WORK))
