"""Prices on people's time, by which tasks that each has a quickest person still give a bound.

At any prices, the line must pay for each task at its cheapest, and can pay for one cycle of each
worker. These are the multipliers of the relaxation that lets people split tasks as they like.
"""

import numpy as np
from jaxtyping import Float

Times = Float[np.ndarray, "people tasks"]  # infinite where a person cannot do a task
Prices = Float[np.ndarray, " people"]
_STEPS = 150
_MOST_CELLS = 2 * 10**7  # over all steps


def cycle_bound(times: Times, prices: Prices, workers: int) -> float:
    return float((prices[:, None] * times).min(0).sum() / np.sort(prices)[-workers:].sum())


def best_prices(times: Times, workers: int) -> Prices:
    """Raise the price of whoever gets too much work, while tasks choose ever more sharply."""
    times = times.clip(1e-9)
    logs, finite = np.zeros(len(times)), np.where(np.isfinite(times), times, 0)
    tried = []
    for done in np.linspace(0, 1, np.clip(_MOST_CELLS // times.size, 20, _STEPS)):
        tried.append(prices := np.exp(logs))
        costs = prices[:, None] * times
        shares = (costs.min(0) / costs) ** (4 + 40 * done)
        loads = (finite * shares / shares.sum(0)).sum(1)
        fair = prices @ loads / np.sort(prices)[-workers:].sum()
        logs = (logs + np.log((loads / fair).clip(0.3, 3)) * 0.25 * 0.08**done).clip(0)
    best = max(tried[::-5], key=lambda prices: cycle_bound(times, prices, workers))
    return best / np.sort(best)[-workers:].mean()
