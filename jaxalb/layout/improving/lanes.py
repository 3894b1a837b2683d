"""The string of a floor with a vehicle that is nearest to a plan: see decode/served.py."""

import itertools

import numpy as np
from jaxtyping import Float, Int

from jaxalb.layout.decode.drives import machine_stops
from jaxalb.layout.decode.served import AT_THE_WALL, FULL_LENGTH, LANE_GENES, ServedModel

_ROUNDING = 1e-7  # of the floor
_LOW, _HIGH = 0.0, 1.0
_SHARES_TRIED = 16  # of each switch that gives a length


def served_strings(
    model: ServedModel, plan: Float[np.ndarray, "layouts 5 machines"]
) -> Int[np.ndarray, "strings size"]:
    """They keep what stays, and the order along the ways. They differ in the lanes' switches."""
    lengths = np.linspace(FULL_LENGTH, 1, _SHARES_TRIED)[1:]
    places = np.linspace(AT_THE_WALL, 1, _SHARES_TRIED // 2)[1:]
    switches = itertools.product((_LOW, _HIGH), (0.25, *lengths), (0.25, *places), (_LOW, _HIGH))
    strings = np.array([string_of(model, plan, np.array(lanes)) for lanes in switches])
    misfits = abs(model.plans_of(strings) - plan).sum((1, 2, 3))
    return strings[np.argsort(misfits, kind="stable")]


def string_of(
    model: ServedModel, plan: np.ndarray, lanes: Float[np.ndarray, " 4"]
) -> Int[np.ndarray, " size"]:
    site, slack = model.arrays.floor, _ROUNDING * model.arrays.floor.extent.max()
    before, has_home = np.vstack([site.home, site.sizes]), site.has_home > 0
    at_length, at_width = site.vehicle.access
    along = int(lanes[0] > 0.5)
    shares, orders = [], []
    for number, layout in enumerate(plan):
        stays = (has_home & (abs(layout[:4] - before) <= slack).all(0)) | (site.pinned > 0)
        front = (layout[4] + 0.5 - 2 * (1 - at_length)) / (2 * (at_length + at_width))
        is_turned = abs(layout[2] - site.sizes[0]) > slack
        choices = np.where(stays, front, np.where(is_turned, _HIGH, _LOW))
        starts = layout[along] - layout[2 + along] / 2
        keys = layout[1 - along], starts, machine_stops(site, layout)[1 - along]
        first = number * model.genes // len(plan)
        orders += list(first + np.lexsort(np.round(np.array(keys) / slack)))
        orders += list(first + 3 * len(stays) + LANE_GENES + np.arange(len(stays) + LANE_GENES))
        shares += [np.full(len(stays), np.nan), choices, np.where(stays, _LOW, _HIGH), lanes]
        shares.append(np.full(len(stays) + LANE_GENES, np.nan))
        before, has_home = layout[:4], has_home | True
    return _arranged(np.concatenate(shares), orders)


def _arranged(shares: Float[np.ndarray, " size"], orders: list[int]) -> Int[np.ndarray, " size"]:
    """Each switch takes the free place nearest to its share. The orders fill the rest."""
    string = np.full(len(shares), -1, np.int32)
    own_shares = (np.arange(len(shares)) + 0.5) / len(shares)
    switches = np.flatnonzero(~np.isnan(shares))
    # Those that only need to be low or high go last, since they have most choice.
    for value in switches[np.argsort(np.isin(shares[switches], (_LOW, _HIGH)), kind="stable")]:
        string[(abs(own_shares - shares[value]) + 2 * (string >= 0)).argmin()] = value
    string[string < 0] = orders
    return string
