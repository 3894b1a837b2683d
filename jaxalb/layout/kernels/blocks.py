"""Simulated annealing of slicing trees, for departments by area (Tam 1992).

Each step changes the tree, or shifts area between the parts of the spare floor. It then slices the
floor anew, each cut in proportion to the areas on its two sides, and accepts the change by
Metropolis's rule. A department may be too thin for its rule, at a penalty on the excess: the sum
of the shares by which the shorter sides fall short.

Rectangles are in float64, as they go into the result and a rule may leave no room at all.

A team is the walkers that share one subproblem, such as one span of periods.
"""

import warp as wp

from jaxalb.core.chance import accepts, happens
from jaxalb.core.kernel_types import (
    DoubleBlocks,
    DoubleRows,
    Doubles,
    FloatRows,
    Floats,
    IntBlocks,
    IntRows,
    Ints,
    Ref,
    double,
    func,
    kernel,
    struct,
)
from jaxalb.core.lanes import LANES, copy_ints, float_groups, float_lanes, gathered, total
from jaxalb.layout.kernels.traffic import Traffic, estimate_error, flexible_cost
from jaxalb.layout.kernels.trees import (
    AXIS,
    change_tree,
    flattened,
    list_cuts,
    nodes_of,
    shift_spare_area,
)

AREA_SHIFTS = 0.15  # share of the moves, on a floor with spare area
ROUNDING = 1e-10  # share of a side that may be lacking
NO_AREA = 1e-30  # a cut may part two empty blocks
SIZE = 2  # a rectangle is the x and y of its low corner, and from here its length and width


@struct
class BlockFloor:
    extent: Doubles
    least_sides: Doubles  # of each department
    euclidean: bool
    steps: int


@struct
class TreeWalkers:
    """A row for each walker."""

    seed: Ints
    team: Ints
    temperatures: FloatRows  # at the first step and at the last
    penalty: Floats
    grain: Doubles  # in which spare area is shifted
    tree: IntBlocks
    areas: DoubleRows  # of the blocks
    cost: Floats
    excess: Floats
    best_tree: IntBlocks  # with the least excess, and then the least cost, in this round
    best_areas: DoubleRows
    best_rectangles: DoubleBlocks  # of the departments
    best_cost: Floats
    best_excess: Floats
    moves: Ints  # how many were tried
    x: FloatRows  # the centres of the departments, followed by the points
    y: FloatRows
    trial_tree: IntBlocks
    trial_areas: DoubleRows
    nodes: IntRows
    node_areas: DoubleRows
    rectangles: DoubleBlocks  # of the nodes
    distances: FloatRows  # of each pair
    draw_costs: FloatRows


@func
def slice_floor(
    extent: Doubles,
    tree: IntRows,
    areas: Doubles,
    listed: Ints,
    node_areas: Doubles,
    rectangles: DoubleRows,
) -> None:
    """Fill in the rectangle of every node: areas are summed upwards, and cuts made downwards."""
    leaves = areas.shape[0]
    cuts = nodes_of(tree)
    boxes = wp.array(ptr=rectangles.ptr, shape=(rectangles.shape[0],), dtype=wp.vec4d)
    root = tree[tree.shape[0] - 1, 0]
    count = list_cuts(tree, root, listed)
    for block in range(leaves):
        node_areas[block] = areas[block]
    for index in range(count):
        cut = listed[count - 1 - index]
        node_areas[cut] = node_areas[cuts[cut][0]] + node_areas[cuts[cut][1]]
    boxes[root] = wp.vec4d(double(0), double(0), extent[0], extent[1])
    for index in range(count):
        cut = listed[index]
        node = cuts[cut]
        box = boxes[cut]
        share = node_areas[node[0]] / wp.max(node_areas[cut], double(NO_AREA))
        # What the low child takes of the length and of the width that the cut divides
        along_y = double(node[AXIS])
        along_x = double(1) - along_y
        length = along_x * share * box[SIZE]
        width = along_y * share * box[SIZE + 1]
        boxes[node[0]] = wp.vec4d(
            box[0], box[1], length + along_y * box[SIZE], width + along_x * box[SIZE + 1]
        )
        boxes[node[1]] = box + wp.vec4d(length, width, -length, -width)


@func
def shape_excess(least_sides: Doubles, rectangles: DoubleRows) -> float:
    excess = float(0.0)
    for department in range(least_sides.shape[0]):
        side = wp.min(rectangles[department, SIZE], rectangles[department, SIZE + 1])
        least = least_sides[department]
        lacking = float(least - least * double(ROUNDING) - side)
        excess += wp.max(lacking, 0.0) / wp.max(float(least), NO_AREA)
    return excess


@func
def handling_cost(
    floor: Ref[BlockFloor],
    traffic: Ref[Traffic],
    team: int,
    rectangles: DoubleRows,
    x: Floats,
    y: Floats,
    distances: Floats,
) -> float:
    """It also fills in the centres and the distances."""
    for department in range(floor.least_sides.shape[0]):
        rectangle = rectangles[department]
        x[department] = float(rectangle[0]) + 0.5 * float(rectangle[SIZE])
        y[department] = float(rectangle[1]) + 0.5 * float(rectangle[SIZE + 1])
    flows = float_groups(traffic.flows[team])
    distance_groups = float_groups(distances)
    costs = float_lanes(0.0)
    for group in range(flows.shape[0]):
        along = wp.abs(gathered(x, traffic.firsts, group) - gathered(x, traffic.seconds, group))
        across = wp.abs(gathered(y, traffic.firsts, group) - gathered(y, traffic.seconds, group))
        lengths = along + across
        if floor.euclidean:
            for lane in range(LANES):
                lengths[lane] = wp.sqrt(along[lane] * along[lane] + across[lane] * across[lane])
        distance_groups[group] = lengths
        costs += wp.cw_mul(flows[group], lengths)
    return total(costs) + flexible_cost(traffic, team, distances)


@func
def copy_layout(tree: IntRows, areas: Doubles, to_tree: IntRows, to_areas: Doubles) -> None:
    copy_ints(flattened(tree), flattened(to_tree))
    for block in range(areas.shape[0]):
        to_areas[block] = areas[block]


@kernel
def anneal_blocks(floor: BlockFloor, traffic: Traffic, walkers: TreeWalkers) -> None:
    walker = wp.tid()
    random = wp.rand_init(walkers.seed[walker])
    team = walkers.team[walker]
    tree = walkers.tree[walker]
    areas = walkers.areas[walker]
    trial_tree = walkers.trial_tree[walker]
    trial_areas = walkers.trial_areas[walker]
    nodes = walkers.nodes[walker]
    node_areas = walkers.node_areas[walker]
    rectangles = walkers.rectangles[walker]
    x = walkers.x[walker]
    y = walkers.y[walker]
    distances = walkers.distances[walker]
    hot = walkers.temperatures[walker, 0]
    cold = walkers.temperatures[walker, 1]
    departments = floor.least_sides.shape[0]

    energy = float(0.0)  # the estimated cost, with the penalty
    error = float(0.0)  # of that estimate
    moves = int(0)
    step = int(0)
    while step < floor.steps:
        temperature = wp.lerp(hot, cold, float(step) / float(floor.steps))
        is_start = step == 0  # which is scored as it stands, and always accepted
        step += 1
        copy_layout(tree, areas, trial_tree, trial_areas)
        if not is_start:
            if areas.shape[0] > departments and happens(random, AREA_SHIFTS):
                if not shift_spare_area(random, trial_areas, departments, walkers.grain[walker]):
                    continue
            elif not change_tree(random, trial_tree, nodes):
                continue
        moves += 1
        slice_floor(floor.extent, trial_tree, trial_areas, nodes, node_areas, rectangles)
        excess = shape_excess(floor.least_sides, rectangles)
        cost = handling_cost(floor, traffic, team, rectangles, x, y, distances)
        trial_energy = cost + walkers.penalty[walker] * excess
        if not (is_start or accepts(random, trial_energy - energy, temperature)):
            continue
        trial_error = estimate_error(traffic, team, distances, walkers.draw_costs[walker])
        if traffic.risk[team] > 0.0:
            step += traffic.risk_steps
        if not (is_start or accepts(random, trial_error - error, temperature)):
            continue

        energy = trial_energy
        error = trial_error
        copy_layout(trial_tree, trial_areas, tree, areas)
        walkers.cost[walker] = cost + error
        walkers.excess[walker] = excess
        least_excess = walkers.best_excess[walker]
        cheaper = cost + error < walkers.best_cost[walker]
        if excess < least_excess or (excess == least_excess and cheaper):
            copy_layout(tree, areas, walkers.best_tree[walker], walkers.best_areas[walker])
            for department in range(departments):
                for column in range(2 * SIZE):
                    value = rectangles[department, column]
                    walkers.best_rectangles[walker, department, column] = value
            walkers.best_cost[walker] = cost + error
            walkers.best_excess[walker] = excess
    walkers.moves[walker] = moves
