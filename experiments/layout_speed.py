"""Scoring 4,096 layouts of the plant m50p25: JAX against plain Python and numba, on one core.

python -m experiments.layout_speed

All three do the same work: they place the machines and sum flow times distance over the pairs
that have a flow. Pin the process to one core (taskset -c 0), or XLA may use more.
"""

import argparse
import json
import timeit
from pathlib import Path

import jax
import numpy as np

from jaxalb import evaluate, read_layout
from jaxalb.io.layouts.files import example_path


def score_all(orders, lengths, widths, floor_length, gap, ones, others, flows, x, y, costs):
    """Plain loops over plain lists, which numba compiles as they stand when given arrays."""
    for row in range(len(orders)):
        order = orders[row]
        first, left, bottom, depth = 0, gap, gap, 0.0
        for place in range(len(order)):
            machine = order[place]
            if left + lengths[machine] + gap > floor_length:
                for earlier in range(first, place):
                    y[order[earlier]] = bottom + depth / 2
                first, left, bottom, depth = place, gap, bottom + depth + gap, 0.0
            x[machine] = left + lengths[machine] / 2
            left += lengths[machine] + gap
            depth = max(depth, widths[machine])
        for earlier in range(first, len(order)):
            y[order[earlier]] = bottom + depth / 2
        cost = 0.0
        for pair in range(len(flows)):
            i, j = ones[pair], others[pair]
            if y[i] == y[j]:
                cost += flows[pair] * abs(x[i] - x[j])
            else:
                way_round = min(x[i] + x[j] - gap, 2 * floor_length - gap - x[i] - x[j])
                cost += flows[pair] * (abs(y[i] - y[j]) + way_round)
        costs[row] = cost
    return costs


def main():
    import numba

    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--layouts", type=int, default=4096)
    parser.add_argument("--out", type=Path, default=Path("experiments/out"))
    options = parser.parse_args()
    plant = read_layout(example_path("m50p25"))
    exact, count = plant.host.exact.arrays, options.layouts
    orders = np.random.default_rng(0).random((count, plant.size)).argsort().astype(np.int32)
    flows = plant.host.exact.flows(exact.routes.choices[..., 0]).sum(0)
    floor = exact.floor
    arrays = [orders, floor.lengths, floor.widths, floor.length, floor.gap, *exact.routes.pairs]
    arrays += [flows, np.zeros(plant.size), np.zeros(plant.size), np.zeros(count)]
    lists = [np.asarray(array).tolist() for array in arrays]
    compiled, on_device = numba.njit(score_all), jax.device_put((plant, orders))
    methods = {
        "plain Python": lambda: score_all(*lists),
        "numba": lambda: compiled(*arrays),
        "jaxalb": lambda: jax.block_until_ready(evaluate(*on_device)),
    }
    truth = methods["plain Python"]()
    np.testing.assert_allclose(methods["numba"](), truth, rtol=1e-12)
    np.testing.assert_allclose(methods["jaxalb"]().objectives[:, 0], truth, rtol=1e-6)
    micros = {
        name: min(timeit.repeat(method, number=1, repeat=15)) / count * 1e6
        for name, method in methods.items()
    }
    for name, value in micros.items():
        print(f"{name}: {value:.2f} us a layout, {micros['plain Python'] / value:.1f} times Python")
    options.out.mkdir(parents=True, exist_ok=True)
    (options.out / "layout_speed.json").write_text(json.dumps({"microseconds": micros}, indent=1))


if __name__ == "__main__":
    main()
