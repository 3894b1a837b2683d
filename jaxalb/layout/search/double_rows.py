"""A floor with a vehicle as the tables of `kernels/double_rows.py`, and its walkers' starts."""

import math
from typing import Any

import numpy as np
from jaxtyping import Float
from numpy.random import Generator

from jaxalb.core.lanes import padded
from jaxalb.layout.decode.cells import Cells, cells_of, edges, in_cells, lane_width
from jaxalb.layout.decode.drives import machine_stops, point_stops
from jaxalb.layout.decode.served import ServedModel
from jaxalb.layout.kernels.double_rows import CROSS_AISLES, LANE_OFFSETS, OTHER_CELL, STOP_ROWS
from jaxalb.layout.search.rounds import State
from jaxalb.layout.search.schedule import Layouts
from jaxalb.layout.search.stands import Stands

_UPRIGHT = [1, 0, 3, 2]  # edges by u and v, for lanes along y
_PARTNERS = 4
_LANE_SPREAD = 1.3  # walkers start with up to this factor more or fewer lanes than make a square
_ALONG_THE_LONG_SIDE = 0.65  # share of the walkers
_MACHINE_WORK = 9.0  # nanoseconds, as `walkers.py` counts them
_BLOCK_WORK = 1.2
_PAIR_WORK = 0.16
_STEP_WORK = 90.0


class DoubleRows:
    def __init__(self, model: ServedModel, stands: Stands) -> None:
        self._model, self._stands, site = model, stands, model.arrays.floor
        self.loose, pinned = np.flatnonzero(site.pinned == 0), site.pinned > 0
        self._cells, unit, pins = cells_of(site), stands.unit, stands.today[:, pinned]
        stops = np.hstack([machine_stops(site, pins), point_stops(site)])
        places = [self.loose, np.flatnonzero(pinned), len(pinned) + np.arange(site.points.shape[1])]
        self._stop_of_place = np.argsort(np.concatenate(places))
        count = len(self._stop_of_place)
        self._stops = np.zeros((2, STOP_ROWS, padded(count)))
        self._stops[:, :2, len(self.loose) : count] = np.stack([stops, stops[::-1]]) / unit
        solids = np.hstack([pins[:4], site.vehicle.barriers])
        solid_edges = edges(solids[:2], solids[2:])
        blocks = [self._blocks(solids, stops, axis, roomy) for axis in (0, 1) for roomy in (0, 1)]
        spans = [[v.min(initial=np.inf), v.max(initial=-np.inf)] for v in stops[::-1]]
        self._fields: dict[str, Any] = {
            "machines": len(self.loose),
            "gap": float(site.gap / unit),
            "half_lane": float(lane_width(site) / 2 / unit),
            "slack": float(stands.slack / 4 / unit),
            "extents": np.stack([site.extent, site.extent[::-1]]) / unit,
            "lengths": self._cells.lengths[..., self.loose] / unit,
            "depths": self._cells.depths[..., self.loose] / unit,
            "blocks": np.array(blocks) / unit,
            "solids": np.stack([solid_edges.T, solid_edges[_UPRIGHT].T]) / unit,
            "fixed_span": np.array(spans) / unit,
        }
        awkward = self._cells.is_sideways[:, 0, self.loose].sum(1)
        self._axes = np.flatnonzero(awkward == awkward.min()).tolist()
        self._lanes = max(map(self._most_lanes, self._axes))
        machine_work = _MACHINE_WORK + _BLOCK_WORK * len(blocks[0])
        self.step_work = _STEP_WORK + machine_work * len(self.loose) + _PAIR_WORK * count**2
        self.scratch = {
            "cells": (3, len(self.loose)),
            "places": (len(self.loose),),
            "old_offsets": (CROSS_AISLES + LANE_OFFSETS * self._lanes,),
        }

    def _most_lanes(self, axis: int) -> int:
        """That fit the floor and can be of use. Each more would waste moves on an empty lane."""
        hall, count = self._fields, max(1, len(self.loose))
        (along, across), lane = hall["extents"][axis], 2 * hall["half_lane"]
        fitting = across / (hall["depths"][axis].min(initial=across) + lane)
        needed = (hall["lengths"][axis].max(0) + hall["gap"]).sum() / max(along - lane, lane)
        return int(np.clip(min(fitting, 1 + max(needed, 0.6 * math.sqrt(count))), 1, count))

    def _blocks(self, solids: np.ndarray, stops: np.ndarray, axis: int, roomy: int) -> np.ndarray:
        """With room, the vehicle can drive round all that is solid, and across from each point."""
        site = self._model.arrays.floor
        aisles = site.obstacles[:, site.vehicle.barriers.shape[1] :]
        bays = np.full(stops.shape, site.vehicle.width)
        if roomy:
            bays[1 - axis, int(site.pinned.sum()) :] = 2 * site.extent.max()
        parts = [
            edges(solids[:2], solids[2:] + 2 * (lane_width(site) if roomy else site.gap)),
            edges(aisles[:2], aisles[2:] + 2 * site.gap),
            edges(stops, bays),
        ]
        return np.hstack(parts)[_UPRIGHT if axis else slice(None)].T

    def hall_fields(self, flows: Float[np.ndarray, "teams pairs"]) -> dict[str, Any]:
        """The fields of a `Hall`."""
        count, loose = len(self._stop_of_place), len(self.loose)
        low, high = np.sort(self._stop_of_place[self._model.arrays.routes.pairs], axis=0)
        matrix = np.zeros((len(flows), count, padded(count)), np.float32)
        matrix[:, high, low] = flows / self._stands.flow_units(flows) * (low != high)
        between = matrix[0, :loose, :loose] + matrix[0, :loose, :loose].T
        partners = np.argsort(-between, kind="stable")[:, :_PARTNERS]
        return self._fields | {"flows": matrix, "partners": partners}

    def starts(self, count: int, random: Generator) -> State:
        """Random orders, on about as many lanes as make the floor that they cover a square."""
        walkers = [self._start(random) for _ in range(count)]
        return {name: np.array([walker[name] for walker in walkers]) for name in walkers[0]}

    def _start(self, random: Generator) -> State:
        hall, count = self._fields, len(self.loose)
        gap, lane = hall["gap"], 2 * hall["half_lane"]
        axis = int(hall["extents"][0].argmax()) ^ (random.random() > _ALONG_THE_LONG_SIDE)
        axis = axis if axis in self._axes else 1 - axis
        along, across = hall["extents"][axis]
        choices = hall["lengths"][axis].argmin(0)
        lengths, depths = (hall[x][axis, choices, np.arange(count)] for x in ("lengths", "depths"))
        below = min(depths.max(initial=0) + gap, max(across - lane, 0))
        pitch, row_length = 2 * below + lane - gap, (lengths + gap).sum() / 2
        wanted = math.sqrt(row_length / pitch) * _LANE_SPREAD ** random.uniform(-1, 1)
        needed = math.ceil(row_length / max(along - lane, lane))
        lanes = int(np.clip(min(max(round(wanted), needed), across / pitch + 0.4), 1, self._lanes))
        cuts = np.arange(1, self._lanes).clip(max=lanes) * count // lanes
        order = np.insert(random.permutation(count), cuts, count + np.arange(self._lanes - 1))
        length = min(row_length / lanes + lane, along)
        start = gap + max(along - length - 2 * gap, 0) * random.uniform(0.1, 0.9)
        by_lane = np.tile([below, start, start], self._lanes)
        by_lane[0] += max(across - lanes * pitch - gap, 0) * random.uniform(0, 0.9)
        aisles = (start + length * np.array([0.3, 0.7])).clip(lane / 2, along - lane / 2)
        return {
            "variant": np.array(2 * axis + random.integers(2)),
            "order": order,
            "choices": choices,
            "offsets": np.concatenate([aisles, by_lane, np.zeros(count)]),
        }

    def stops(self, walkers: State) -> np.ndarray:
        return self._stops[walkers["variant"] // 2]

    def layouts(self, walkers: State, cells: Float[np.ndarray, "walkers 3 loose"]) -> Layouts:
        site, today = self._model.arrays.floor, self._stands.today
        axes, machines = walkers["variant"][:, None] // 2, np.arange(today.shape[1])
        choices = np.zeros((len(axes), len(machines)), int)
        choices[:, self.loose] = walkers["choices"] & OTHER_CELL
        placed = np.zeros((3, *choices.shape))
        placed[..., self.loose] = cells.swapaxes(0, 1) * self._stands.unit
        own = Cells(*(x[axes, choices, machines] for x in self._cells))
        layouts = in_cells(site, own, axes == 1, placed[0], placed[1], placed[2] > 0)
        return np.where(site.pinned > 0, today, layouts.swapaxes(0, 1))
