"""Classes that differ in their code alone never share a compiled program."""

from dataclasses import dataclass, field
from pathlib import Path

import jax
import numpy as np

import jaxalb
from jaxalb.core.entry import entry
from jaxalb.core.pytrees import dataclass_pytree

MANY = 150  # JAX's caches mistake about one pair of classes in a hundred


def class_of(number, register):
    @register
    @dataclass(frozen=True)
    class Numbered:
        rate: float
        size: int = field(default=1, metadata={"static": True})

        def value(self):
            return self.rate * number

    return Numbered


def traced_values(jitted, register):
    """Tracing alone shows which code is taken, and is quicker than compiling."""
    nodes = [class_of(number, register)(np.float32(1)) for number in range(MANY)]
    return [jax.eval_shape(lambda node=node: jitted(node)).shape[0] for node in nodes]


def as_long_as_its_number(node):
    return jax.numpy.zeros(type(node)(1).value()) + node.rate


def test_the_packages_classes_are_told_apart_in_a_users_jit():
    assert traced_values(jax.jit(as_long_as_its_number), dataclass_pytree) == list(range(MANY))


def test_a_users_classes_are_told_apart_where_they_enter_the_package():
    entered = entry()(as_long_as_its_number)
    assert traced_values(entered, jax.tree_util.register_dataclass) == list(range(MANY))


def test_fields_keep_their_names_and_static_ones_are_no_leaves():
    node = class_of(1, dataclass_pytree)(0.5, 7)
    assert [(jax.tree_util.keystr(path), x) for path, x in jax.tree.leaves_with_path(node)] == [
        (".rate", 0.5)
    ]
    assert jax.tree.map(lambda x: 2 * x, node) == type(node)(1.0, 7)


def test_the_package_registers_no_class_in_the_other_way():
    sources = [path.read_text("utf-8") for path in Path(jaxalb.__file__).parent.rglob("*.py")]
    lines = [line.strip() for source in sources for line in source.splitlines()]
    assert [x for x in lines if x.lstrip("@").startswith("jax.tree_util.register_dataclass")] == []
