"""Train a policy that ranks the tasks of a line, and compare it with the classic priority rules.

A small graph network gives each task a score, and the scores become one string. It learns by
REINFORCE: noise is added to the scores, each noisy string is decoded, and the scores move towards
the noise that saved workstations. Every step draws new lines.

    python examples/train_policy.py [--steps N] [--test-lines N] [--seed N]
"""

import argparse

import jax
import jax.numpy as jnp
import numpy as np
import optax
from jaxtyping import Array, Float, Int, PRNGKeyArray

import jaxalb

TASKS = 30
ORDER_STRENGTH = 0.3
LINES_A_STEP = 32
STRINGS_A_LINE = 32
NOISE = 0.2  # on scores whose standard deviation is 1
WIDTH = 32
LAYERS = 2
LEARNING_RATE = 5e-3

Line = jaxalb.StraightLine
Weights = list[tuple[Array, Array]]  # a matrix and a bias for each layer


def draw_lines(key: PRNGKeyArray, count: int) -> Line:
    keys = jax.random.split(key, count)
    return jax.vmap(lambda key: jaxalb.random_line(key, TASKS, ORDER_STRENGTH))(keys)


def observe(line: Line) -> tuple[Float[Array, "tasks features"], Float[Array, "tasks tasks"]]:
    """Each task's features, and the matrix of arcs."""
    times, precedence, cycle_time, _ = jaxalb.line_arrays(line)
    share = times / cycle_time
    arcs = reach = precedence.astype(jnp.float32)
    for _ in range(TASKS.bit_length()):
        reach = jnp.minimum(reach + reach @ reach, 1)
    features = [
        *(share, share > 1 / 2, share > 1 / 3, jnp.full(TASKS, share.mean())),
        *(reach @ share / share.sum(), share @ reach / share.sum()),
        *(reach.mean(1), reach.mean(0), arcs.sum(1) / 4, arcs.sum(0) / 4),
    ]
    return jnp.stack(features, 1), arcs


def first_weights(key: PRNGKeyArray, features: int) -> Weights:
    shapes = [(features, WIDTH), *[(3 * WIDTH, WIDTH)] * LAYERS, (WIDTH, 1)]
    draw = jax.nn.initializers.lecun_normal()
    keys = jax.random.split(key, len(shapes))
    return [
        (draw(key, shape), jnp.zeros(shape[1])) for key, shape in zip(keys, shapes, strict=True)
    ]


def task_scores(weights: Weights, line: Line) -> Float[Array, " tasks"]:
    """Each layer mixes a task's state with those of its successors and its predecessors."""
    features, arcs = observe(line)
    (first, first_bias), *layers, (last, _) = weights
    state = jax.nn.relu(features @ first + first_bias)
    for matrix, bias in layers:
        heard = jnp.concatenate([state, arcs @ state / 2, arcs.T @ state / 2], 1)
        state += jax.nn.relu(heard @ matrix + bias)
    return jax.nn.standardize((state @ last)[:, 0])


def strings_of(scores: Float[Array, "*strings tasks"]) -> Int[Array, "*strings tasks"]:
    """The highest score gets the highest priority, and so goes first."""
    return scores.argsort(-1).argsort(-1)


def cost(line: Line, strings: Int[Array, "strings tasks"]) -> Float[Array, " strings"]:
    """The workstations, with the last counted by its load, so that fewer strings tie."""
    plans = jaxalb.decode(line, strings)
    last_load = jnp.take_along_axis(plans.load, plans.workstations[:, None] - 1, 1)[:, 0]
    return plans.workstations + last_load / jaxalb.line_arrays(line).cycle_time


def loss_on_line(weights: Weights, key: PRNGKeyArray, line: Line) -> Float[Array, ""]:
    scores = task_scores(weights, line)
    noise = NOISE * jax.random.normal(key, (STRINGS_A_LINE, TASKS))
    tried = jax.lax.stop_gradient(scores) + noise
    costs = cost(line, strings_of(tried))
    log_chance = -((tried - scores) ** 2).sum(1) / (2 * NOISE**2)
    return ((costs - costs.mean()) * log_chance).mean()


def train(key: PRNGKeyArray, steps: int) -> Weights:
    weights_key, steps_key = jax.random.split(key)
    features, _ = jax.eval_shape(lambda: observe(jaxalb.random_line(key, TASKS)))
    weights = first_weights(weights_key, features.shape[1])
    optimizer = optax.adam(optax.cosine_decay_schedule(LEARNING_RATE, steps))

    def loss(weights: Weights, key: PRNGKeyArray) -> Float[Array, ""]:
        lines_key, noise_key = jax.random.split(key)
        keys = jax.random.split(noise_key, LINES_A_STEP)
        lines = draw_lines(lines_key, LINES_A_STEP)
        return jax.vmap(loss_on_line, (None, 0, 0))(weights, keys, lines).mean()

    @jax.jit
    def step(
        weights: Weights, state: optax.OptState, key: PRNGKeyArray
    ) -> tuple[Weights, optax.OptState]:
        updates, state = optimizer.update(jax.grad(loss)(weights, key), state)
        return optax.apply_updates(weights, updates), state

    state = optimizer.init(weights)
    for step_key in jax.random.split(steps_key, steps):
        weights, state = step(weights, state, step_key)
    return weights


def workstations(
    weights: Weights, key: PRNGKeyArray, count: int
) -> Float[np.ndarray, "lines strings"]:
    """For each of so many lines: the workstations of the policy's one string, then each rule's."""

    def on_line(line: Line) -> Float[Array, " strings"]:
        policy = strings_of(task_scores(weights, line))
        strings = jnp.vstack([policy, jaxalb.rule_strings(line)])
        return jaxalb.evaluate(line, strings).objectives[:, 0]

    return np.asarray(jax.jit(lambda: jax.vmap(on_line)(draw_lines(key, count)))(), float)


def report(policy: Float[np.ndarray, " lines"], rules: Float[np.ndarray, "lines rules"]) -> None:
    """The best rule is chosen on the test lines themselves, which favours it."""
    best = rules.mean(0).argmin()
    print(f"Mean workstations on {len(policy)} lines of {TASKS} tasks that training has not seen")
    print(f"policy: {policy.mean():.4f}")
    rivals = {
        f"best rule (row {best} of rule_strings)": rules[:, best],
        f"best of all {rules.shape[1]} rules on each line": rules.min(1),
    }
    for name, counts in rivals.items():
        difference = policy - counts
        mean, error = difference.mean(), difference.std(ddof=1) / np.sqrt(len(difference))
        verdict = "no clear difference"
        if abs(mean) > 2 * error:
            verdict = "the policy wins" if mean < 0 else "the policy loses"
        print(f"{name}: {counts.mean():.4f}")
        print(f"  difference {mean:+.4f}, paired standard error {error:.4f}: {verdict}")


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--steps", type=int, default=1000)
    parser.add_argument("--test-lines", type=int, default=4000)
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args(arguments)
    if options.steps < 1 or options.test_lines < 2:
        parser.error("give at least 1 step and 2 test lines")
    train_key, test_key = jax.random.split(jax.random.key(options.seed))
    counts = workstations(train(train_key, options.steps), test_key, options.test_lines)
    report(counts[:, 0], counts[:, 1:])


if __name__ == "__main__":
    main()
