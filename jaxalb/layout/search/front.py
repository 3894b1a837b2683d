"""The best plans so far, scored in float64 on the host."""

import numpy as np
from jaxtyping import Float

from jaxalb.core.archive import ROUNDING, Archive
from jaxalb.layout.decode.floor import FloorModel
from jaxalb.layout.decode.model import Model, Plans

_CHUNK_BYTES = 16 << 20


class Front:
    """An archive of the valid plans. Until there is one, the plan that leaves the floor least."""

    def __init__(self, model: Model, layouts: int) -> None:
        self._model, self._shape = model, (layouts, *model.plan_shape)
        self._archive: Archive[np.ndarray] = Archive(model.form.tiers)
        self._nearest: Archive[np.ndarray] = Archive(
            tuple((name,) for name in ("excess", *model.form.objective_names))
        )

    @property
    def valid(self) -> bool:
        return bool(self._archive.items)

    @property
    def plans(self) -> Plans:
        """The plans, sorted by their objectives."""
        return np.array(self._archive.items or self._nearest.items or np.zeros(0, int)).reshape(
            -1, *self._shape
        )

    @property
    def objectives(self) -> Float[np.ndarray, "valid objectives"]:
        return self._archive.objectives

    def add(self, plans: Plans) -> Float[np.ndarray, "valid objectives"]:
        """Keep the best of these plans, and return the objectives of the valid ones.

        A plan of one layout keeps it in all periods.
        """
        rows = max(1, _CHUNK_BYTES // self._model.working_bytes)
        scores = [self._model.score(plans[at : at + rows]) for at in range(0, len(plans), rows)]
        objectives, excess = (np.concatenate(part) for part in zip(*scores, strict=True))
        plans, valid = np.broadcast_to(plans, (len(plans), *self._shape)), excess == 0
        self._archive.add(list(plans[valid]), objectives[valid])
        self._break_ties(plans[valid], objectives[valid])
        if not self.valid:
            self._nearest.add(list(plans), np.column_stack([excess, objectives]))
        return objectives[valid]

    def _break_ties(self, plans: Plans, objectives: np.ndarray) -> None:
        """Of plans that are equal in all objectives, keep the one whose moves cost least."""
        model, archive = self._model, self._archive
        if not isinstance(model, FloorModel) or model.arrays.floor.leaving_cost is None:
            return
        is_tied = np.isclose(archive.objectives[:, None], objectives, ROUNDING, 0).all(2)
        for kept, new in np.argwhere(is_tied):
            both = np.array([archive.items[kept], plans[new]])
            if not np.array_equal(*both) and model.leaving_cost(model.locations(both)).argmin():
                archive.items[kept] = plans[new]
