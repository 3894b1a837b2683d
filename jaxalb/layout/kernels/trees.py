"""Slicing trees (Otten 1982), and random changes to them.

A tree is a table with a row for each node. The leaves come first, and are the blocks: departments,
and then parts of the spare floor. The other nodes are cuts. A cut divides its rectangle between
two children, along an axis: child 0 gets the low end. The last row is no node, but holds the root
as its child 0, so that every node has a parent.
"""

from typing import TYPE_CHECKING, Any

import warp as wp

from jaxalb.core.chance import below, happens, uniform
from jaxalb.core.kernel_types import Double, Doubles, IntRows, Ints, Random, Ref, double, func
from jaxalb.core.lanes import dense_ints

if TYPE_CHECKING:
    Nodes = Any
else:
    Nodes = wp.array[wp.vec4i]

# The columns of a tree. Columns 0 and 1 hold the children.
PARENT = 2
AXIS = 3
COLUMNS = 4

# A move is chosen by the first of these limits that a random share is below.
SWAP_BLOCKS = 0.25
SWAP_BRANCHES = 0.35
GRAFT_BLOCK = 0.55
GRAFT_BRANCH = 0.65
GRAFT_NEARBY = 0.8
SWAP_CHILDREN = 0.86
TURN_CUT = 0.92
MIRROR_BRANCH = 0.97  # above it, a branch is turned


@func
def leaves_of(tree: IntRows) -> int:
    return tree.shape[0] // 2


@func
def flattened(tree: IntRows) -> Ints:
    return wp.array(ptr=tree.ptr, shape=(tree.shape[0] * COLUMNS,), dtype=wp.int32)


@func
def nodes_of(tree: IntRows) -> Nodes:
    """The same memory, with each row as one vector."""
    return wp.array(ptr=tree.ptr, shape=(tree.shape[0],), dtype=wp.vec4i)


@func
def list_cuts(tree: IntRows, top: int, listed: Ints) -> int:
    """List the cuts of a branch, parents before their children. Returns how many."""
    nodes = nodes_of(tree)
    cuts = dense_ints(listed)
    leaves = leaves_of(tree)
    cuts[0] = top
    count = wp.where(top >= leaves, 1, 0)
    index = int(0)
    while index < count:
        node = nodes[cuts[index]]
        for side in range(2):  # a leaf is written too, and then overwritten: that saves a branch
            cuts[count] = node[side]
            count += wp.where(node[side] >= leaves, 1, 0)
        index += 1
    return count


@func
def is_within(tree: IntRows, node: int, top: int) -> bool:
    ancestor = int(node)
    while ancestor != top and ancestor != tree.shape[0] - 1:
        ancestor = tree[ancestor, PARENT]
    return ancestor == top


@func
def side_of(tree: IntRows, node: int) -> int:
    """Which child of its parent a node is."""
    return wp.where(tree[tree[node, PARENT], 0] == node, 0, 1)


@func
def attach(tree: IntRows, parent: int, side: int, node: int) -> None:
    tree[parent, side] = node
    tree[node, PARENT] = parent


@func
def swap_branches(tree: IntRows, one: int, other: int) -> bool:
    if is_within(tree, one, other) or is_within(tree, other, one):
        return False
    parent = tree[one, PARENT]
    side = side_of(tree, one)
    attach(tree, tree[other, PARENT], side_of(tree, other), one)
    attach(tree, parent, side, other)
    return True


@func
def graft(random: Ref[Random], tree: IntRows, branch: int, target: int) -> bool:
    """Take a branch out, with the cut above it, and put it on a random side of the target."""
    cut = tree[branch, PARENT]
    if target == cut or is_within(tree, target, branch):
        return False
    sibling = tree[cut, 1 - side_of(tree, branch)]
    attach(tree, tree[cut, PARENT], side_of(tree, cut), sibling)
    attach(tree, tree[target, PARENT], side_of(tree, target), cut)
    side = below(random, 2)
    attach(tree, cut, side, branch)
    attach(tree, cut, 1 - side, target)
    tree[cut, AXIS] = below(random, 2)
    return True


@func
def nearby(random: Ref[Random], tree: IntRows, start: int) -> int:
    """A node that is a few steps up the tree and a few steps down."""
    node = int(start)
    for _up in range(1 + below(random, 3)):
        if tree[node, PARENT] != tree.shape[0] - 1:
            node = tree[node, PARENT]
    for _down in range(below(random, 4)):
        if node >= leaves_of(tree):
            node = tree[node, below(random, 2)]
    return node


@func
def swap_children(tree: IntRows, cut: int) -> None:
    child = tree[cut, 0]
    tree[cut, 0] = tree[cut, 1]
    tree[cut, 1] = child


@func
def change_tree(random: Ref[Random], tree: IntRows, nodes: Ints) -> bool:
    """Make a random move. False if it was not possible. `nodes` is room for a list."""
    leaves = leaves_of(tree)
    if leaves == 1:
        return False
    kind = uniform(random)
    block = below(random, leaves)
    branch = below(random, 2 * leaves - 1)
    target = below(random, 2 * leaves - 1)
    if kind < SWAP_BLOCKS:
        return swap_branches(tree, block, below(random, leaves))
    if kind < SWAP_BRANCHES:
        if happens(random, 0.5):
            target = nearby(random, tree, branch)
        return swap_branches(tree, branch, target)
    if kind < GRAFT_BLOCK:
        return graft(random, tree, block, target)
    if kind < GRAFT_BRANCH:
        return graft(random, tree, branch, target)
    if kind < GRAFT_NEARBY:
        return graft(random, tree, branch, nearby(random, tree, branch))
    cut = leaves + below(random, leaves - 1)
    if kind < SWAP_CHILDREN:
        swap_children(tree, cut)
    elif kind < TURN_CUT:
        tree[cut, AXIS] = 1 - tree[cut, AXIS]
    else:
        axis = below(random, 2)
        for index in range(list_cuts(tree, cut, nodes)):
            node = nodes[index]
            if kind >= MIRROR_BRANCH:
                tree[node, AXIS] = 1 - tree[node, AXIS]
            elif tree[node, AXIS] == axis:
                swap_children(tree, node)
    return True


@func
def shift_spare_area(random: Ref[Random], areas: Doubles, departments: int, grain: Double) -> bool:
    """Pass some grains of area from one part of the spare floor to another."""
    parts = areas.shape[0] - departments
    giver = departments + below(random, parts)
    taker = departments + below(random, parts)
    if giver == taker or areas[giver] == double(0):
        return False
    share = uniform(random)
    grains = wp.ceil(double(share * share * share) * areas[giver] / grain)
    amount = wp.min(grains * grain, areas[giver])
    areas[giver] = areas[giver] - amount
    areas[taker] = areas[taker] + amount
    return True
