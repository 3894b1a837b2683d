"""The kernels behind `improve` on lines. Run as a program, it feeds them junk in debug mode."""

import subprocess
import sys
from pathlib import Path

import jax
import numpy as np
import pytest
import warp

import jaxalb
from jaxalb.core.improving import improve
from jaxalb.core.originals import Keeper
from jaxalb.core.processor import Processor
from jaxalb.lines.improving import annealed, plain
from jaxalb.lines.improving.strings import with_values_near
from jaxalb.lines.instance.arrays import Plans
from tests.lines.featured_lines import FEATURES, featured_line
from tests.problems import are_permutations

ROWS = 8
SEEDS = np.arange(ROWS, dtype=np.int32)


def random_strings(size):
    return np.random.default_rng(0).random((ROWS, size)).argsort().astype(np.int32)


def first_objectives(line, strings):
    objectives, violation = jaxalb.evaluate(line, strings)
    return np.where(violation > 0, np.inf, objectives[:, 0])


@pytest.mark.parametrize("name", ["straight", "stations on a u", "two-sided", "staff in crews"])
def test_a_kernels_own_proposals_reach_autos_first_objective(name):
    """Without the swaps, and without the guard that would hide a proposal that is worse."""
    line = featured_line(name, size=20, **({"cycle_time": 19} if "staff" in name else {}))
    strings = random_strings(line.size)
    proposals, moves = jax.jit(lambda line, rows: line.improve(SEEDS, rows, 16))(line, strings)
    before, after = first_objectives(line, strings), first_objectives(line, proposals)
    best = jaxalb.solve(line, generations=2).best["objectives"][line.objective_names[0]]
    assert are_permutations(proposals) and moves.sum() > 0
    assert after.min() == pytest.approx(best)
    assert (after <= before).all() and (after < before).any()


def test_lines_that_are_drawn_inside_jit_are_improved_under_vmap():
    def before_and_after(key):
        line = jaxalb.random_line(key, 20)
        strings = random_strings(line.size)
        return [jaxalb.evaluate(line, x).objectives for x in (strings, improve(key, line, strings))]

    before, after = jax.jit(jax.vmap(before_and_after))(jax.random.split(jax.random.key(0), 3))
    pairs = zip(after.reshape(-1, 2).tolist(), before.reshape(-1, 2).tolist(), strict=True)
    assert all(new <= old for new, old in pairs)
    assert after[..., 0].sum() < before[..., 0].sum()


def test_wanted_values_are_granted_and_the_others_keep_their_order():
    strings, wanted = np.array([[0, 1, 2, 3, 4]] * 2), np.array([[4, -1, 4, -1, 0], [-1] * 5])
    assert with_values_near(strings, wanted).tolist() == [[3, 1, 4, 2, 0], [0, 1, 2, 3, 4]]


def test_no_input_takes_a_kernel_out_of_its_arrays():
    command = [sys.executable, "-m", "tests.lines.test_improving"]
    done = subprocess.run(command, capture_output=True, text=True, cwd=Path(__file__).parents[2])
    assert (done.returncode, done.stdout.split()[-1:]) == (0, [str(len(FEATURES))]), done.stderr


def junk(random, most, *shape):
    return random.integers(-2, most + 3, shape).astype(np.int32)


def repack_junk(processor, random):
    """Circles of arcs, tasks longer than the cycle, and plans that keep no rule."""
    for size in (1, 2, 7, 30) * 10:
        arcs = junk(random, size, 2, random.integers(2 * size))
        arcs = np.sort(arcs, 0) if random.random() < 0.7 else arcs
        line = plain._Line(junk(random, 9, size), arcs, junk(random, 30), junk(random, 4))
        rows = plain._Rows(*junk(random, size, 2, ROWS, size), junk(random, 0, ROWS, size), SEEDS)
        assert are_permutations(plain._launch(random.random() < 0.5, 2, processor, line, rows)[0])


def anneal_junk(processor, random, line):
    """Half of the plans keep precedence, so that the kernel takes them. All else is at random."""
    instance, size = line.instance, line.instance.size
    position = junk(random, size, ROWS, size + 1)
    position[::2, instance.graph.order] = np.sort(position[::2, :size])
    back = (random.random((ROWS, size + 1)) < 0.5) & (SEEDS[:, None] % 2 == 1)
    crews = instance.crews
    crew = junk(random, 8, ROWS, crews.most, size + 1) if crews.flags else None
    plans = Plans(position, junk(random, 3, ROWS, size + 1), back, position[::-1], crew)
    Keeper(line, line.fingerprint)
    rows = SEEDS, junk(random, line.size, ROWS, line.size), plans
    strings, moves = annealed._launch(1, processor, line.fingerprint, rows)
    assert are_permutations(strings[::2]) and moves.any()


if __name__ == "__main__":
    warp.config.mode = "debug"  # an index out of range now ends the process
    cpu, chance = Processor(), np.random.default_rng(0)
    cpu.load(plain.repack)
    cpu.load(annealed.lower_plans)
    repack_junk(cpu, chance)
    for number, feature in enumerate(FEATURES, 1):
        anneal_junk(cpu, chance, featured_line(feature))
        print(number)
