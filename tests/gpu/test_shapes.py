"""Programs as they are compiled for an H100. `make test-audit` installs the compiler."""

import os
from importlib.util import find_spec

import jax
import numpy as np
import pytest

import jaxalb
from experiments.generated import table
from experiments.gpu_audit import evaluation, step
from experiments.gpu_compiler import as_on_a_gpu, compile_for_gpu
from jaxalb.cli.trials import PROBLEMS

STRINGS = 4096
pytestmark = pytest.mark.skipif(
    not (os.environ.get("JAXALB_AUDIT") or find_spec("jax_cuda13_plugin")),
    reason="the compiler for GPUs is not installed; make test-audit runs these",
)


@pytest.fixture(autouse=True, scope="module")
def gpu():
    with as_on_a_gpu():
        yield


def test_a_loop_of_unknown_length_is_seen():
    def halved(x):
        return jax.lax.while_loop(lambda x: x.max() > 1, lambda x: x / 2, x)

    program = compile_for_gpu(halved, np.ones(99, np.float32)).program
    assert program.unknown == 1 and program.busiest.kernels > 0


@pytest.mark.parametrize("name", ["u", "parallel-u", "staff", "re-layout", "free"])
def test_a_decoder_is_one_graph_of_known_length(name):
    found = compile_for_gpu(*evaluation(PROBLEMS[name](), STRINGS))
    assert found.program.unknown == found.outside_graphs == 0


def test_the_two_sided_decoder_with_learning_takes_few_kernels():
    random = np.random.default_rng(0)
    before = [
        [x for x in range(max(0, task - 30), task) if random.random() < 0.2] for task in range(200)
    ]
    tasks = table(random.integers(1, 20, 200), before, side=random.choice([*"LRE"], 200).tolist())
    found = compile_for_gpu(*evaluation(jaxalb.TwoSidedLine(tasks, 60, learning_rate=0.8), 65536))
    assert found.program.unknown == found.outside_graphs == 0
    assert found.program.busiest.kernels <= 17


@pytest.mark.parametrize("name", ["bbo", "moead"])
def test_a_step_has_loops_of_known_length(name):
    problem = jaxalb.StraightLine(jaxalb.example_tasks("buxey"))
    assert compile_for_gpu(*step(name, problem, STRINGS)).program.unknown == 0
