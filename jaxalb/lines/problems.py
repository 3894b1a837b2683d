"""The six kinds of line as problems."""

import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from importlib import import_module
from typing import TYPE_CHECKING, Any, ClassVar, Self

from jaxtyping import Float

from jaxalb.core.after_import import after_import
from jaxalb.core.errors import InputError
from jaxalb.core.search import Search
from jaxalb.core.settings import instance
from jaxalb.lines.instance.kinds import KINDS, Kind
from jaxalb.lines.instance.mix import Mixes
from jaxalb.lines.instance.options import OPTIONS, SCHEDULED_FEATURES
from jaxalb.lines.instance.question import Minimize, make_instance
from jaxalb.lines.instance.tasks import Tasks
from jaxalb.lines.line_problem import LineProblem

if TYPE_CHECKING:
    from jaxtyping import ArrayLike
else:
    ArrayLike = Any  # the true one imports JAX

LINE_CLASSES: dict[str, Callable[..., "Line"]] = {}
_SEARCHES = {"auto": "Auto", "comsoal": "Comsoal", "tabu": "HybridTabu"}  # by file in search/


class _Searches(Mapping[str, Callable[..., Search]]):
    """Imports only the method that is asked for: `auto` needs Warp, and the others JAX."""

    def __init__(self, has_own_functions: bool) -> None:
        self._has_own_functions = has_own_functions

    def __getitem__(self, name: str) -> Any:
        class_name = _SEARCHES[name]
        if self._has_own_functions:
            if name != "auto":
                advice = "use auto or a general algorithm"
                raise InputError(f"{name} is not built for own objectives or constraints: {advice}")
            name, class_name = "own_auto", "OwnAuto"
        return getattr(import_module(f"jaxalb.lines.search.{name}"), class_name)

    def __iter__(self) -> Iterator[str]:
        return iter(_SEARCHES)

    def __len__(self) -> int:
        return len(_SEARCHES)


def _is_traced(value: Any) -> bool:
    return "jax" in sys.modules and isinstance(value, sys.modules["jax"].core.Tracer)


class Line(LineProblem):
    """A pytree of a line's arrays. The task table stays behind when JAX makes a copy."""

    _kind: ClassVar[Kind]

    def __init_subclass__(cls, kind: str = "") -> None:
        if kind:
            cls._kind, LINE_CLASSES[kind] = KINDS[kind], cls

        def register(jax: Any) -> None:
            jax.tree_util.register_pytree_node(cls, cls._flatten, cls._unflatten)

        after_import("jax", register)

    def _set_up(
        self, tables: Sequence[Tasks], cycle: Any, stations: Any, rate: Any, *rest: Any, **more: Any
    ) -> None:
        own = more.pop("objectives", None), more.pop("constraints", None)
        for name in more.keys() - {"workstations", *OPTIONS}:
            raise TypeError(f"{type(self).__name__}() got an unexpected keyword argument {name!r}")
        for table in tables:
            instance("tasks", table, Tasks, "read_tasks gives one, and so does Tasks(rows)")
        # A traced cycle time or learning rate gets a stand-in until the arrays are made.
        traced = [x if _is_traced(x) else None for x in (cycle, rate)]
        if _is_traced(cycle):
            cycle = max(1, *(sum(max(task.times) for task in t.rows) for t in tables))
            cycle *= 1000 if more.get("staff") or more.get("confidence") else 1
        rate = 0.5 if _is_traced(rate) else rate
        made = make_instance(self._kind, tables, cycle, stations, rate, *rest, **more)
        line = self if all(x is None for x in traced) else self.__new__(type(self))
        if all(x is None or (isinstance(x, Mapping) and not x) for x in own):
            line._ask(made)
        else:
            line._ask_with_own(made, *own)
        if line is not self:
            vars(self).update(vars(line.with_values(cycle_time=traced[0], learning_rate=traced[1])))

    def with_values(
        self,
        *,
        cycle_time: ArrayLike | None = None,
        times: Float[ArrayLike, " tasks"] | None = None,
        learning_rate: ArrayLike | None = None,
    ) -> Self:
        """The same line with other values, which may be traced. It serves `evaluate` and `step`.

        `times` are the weighted task times. All are rounded to about a millionth of the cycle.
        """
        from jaxalb.lines.decode.array_decoder import ArrayDecoder
        from jaxalb.lines.values import with_values

        if self._model is None:
            cause = f"are not built for a line with {SCHEDULED_FEATURES}"
            raise InputError(f"with_values and traced values {cause}")
        model = with_values(self._model, cycle_time, times, learning_rate)
        (_, *others), keeper = self._flatten()
        return self._unflatten(keeper, (ArrayDecoder(model), *others))

    def improve(self, seeds: Any, strings: Any, steps: int) -> tuple[Any, Any] | None:
        from jaxalb.lines.improving.choosing import improve_line

        return improve_line(self, seeds, strings, steps)

    def searches(self) -> Mapping[str, Callable[..., Search]]:
        self.describe()  # which refuses a copy that JAX has made
        return _Searches(has_own_functions=self._own is not None)


class _SingleLine(Line):
    def __init__(
        self,
        tasks: Tasks,
        cycle_time: ArrayLike | None = None,
        *,
        stations: int | None = None,
        learning_rate: ArrayLike = 1.0,
        mix: Mixes = None,
        mix_rule: str = "average",
        decoder: str | None = None,
        minimize: Minimize = None,
        **features: Any,
    ) -> None:
        options = stations, learning_rate, mix, mix_rule, decoder, minimize
        self._set_up([tasks], cycle_time, *options, **features)


class _TwoLines(Line):
    def __init__(
        self,
        first: Tasks,
        second: Tasks,
        cycle_time: ArrayLike | None = None,
        *,
        stations: int | None = None,
        learning_rate: ArrayLike = 1.0,
        mix: Mixes = None,
        mix_rule: str = "average",
        decoder: str | None = None,
        minimize: Minimize = None,
        **features: Any,
    ) -> None:
        options = stations, learning_rate, mix, mix_rule, decoder, minimize
        self._set_up([first, second], cycle_time, *options, **features)


class StraightLine(_SingleLine, kind="straight"):
    """One workstation at each position.

    Give `cycle_time` for the fewest workstations, `stations` for the shortest cycle time, or both
    for the most even loads. With neither, the table's own cycle time or count is used. Every kind
    of line takes `mix`, `mix_rule`, `decoder`, `minimize`, `limit`, `max_machines` and
    `max_moves`.

    | Keyword | Meaning |
    |---|---|
    | `learning_rate` | Above 0 and up to 1, which is no learning |
    | `mix`, `mix_rule` | The models' shares, as `{"A": 1, "B": 2}`; `average` or `peak` |
    | `decoder` | `fill` or `sequence`: how a string becomes a plan |
    | `minimize` | Tiers of objectives, each a name or a list of names |
    | `limit` | The most of a column on one workstation, as `{"area": 4}` |
    | `max_machines`, `max_workers` | The most machine types, and workers, on one workstation |
    | `workers` | Exactly so many workers |
    | `staff` | A file, or times as in `{"Ann": {"cut": 4}}` |
    | `staff_sheet`, `staff_columns` | That file's sheet, and which of its columns is which |
    | `absent` | The names of the staff who are not there |
    | `max_moves` | The most changes from today: tasks moved and people reassigned |
    | `confidence` | The chance with which each workstation must keep the cycle |
    | `objectives`, `constraints` | Your own, as `{"energy": f}`: functions of one decoded plan |

    Examples:
        >>> line = jaxalb.StraightLine(jaxalb.example_tasks("buxey"), stations=7)
        >>> line.size, line.objective_names
        (29, ('cycle_time', 'variance'))
        >>> jaxalb.solve(line).best["objectives"]["cycle_time"]
        47.0
    """


class ULine(_SingleLine, kind="u"):
    """A U: each workstation serves a front and a back leg. The questions are a straight line's.

    Examples:
        >>> line = jaxalb.ULine(jaxalb.example_tasks("buxey"), 54, minimize=["workstations"])
        >>> len(jaxalb.solve(line).best["workstations"])
        6
    """


class TwoSidedLine(_SingleLine, kind="two-sided"):
    """A left and a right workstation at each position, which may have to wait for each other.

    Examples:
        >>> line = jaxalb.TwoSidedLine(jaxalb.example_tasks("p12_mixed"), learning_rate=0.8)
        >>> line.tiers
        (('positions',), ('workstations',), ('miwr', 'imbalance'))
    """


class MultiMannedLine(_SingleLine, kind="multi-manned"):
    """Up to `max_operators` operators at a station, who work on one piece at the same time.

    `stations` and `workers` are the most stations and operators; without a cycle time they ask for
    the shortest. The last three keywords also serve straight and two-sided lines.

    | Keyword | Meaning |
    |---|---|
    | `max_operators` | The most operators at a station |
    | `station_list` | The stations that exist: a file, a `StationList`, or a list of `Station` |
    | `setups` | Set-up times: a file or a `SetupMatrix`, or a list of them |
    | `changeover` | A set-up whenever a column's value changes, as `{"tool": 3}` |

    Examples:
        >>> jaxalb.MultiMannedLine(jaxalb.example_tasks("buxey"), 54, max_operators=2).tiers
        (('workstations',), ('positions',), ('variance',))
    """


class ParallelLines(_TwoLines, kind="parallel"):
    """Two straight lines with one cycle time. A workstation may serve both.

    Examples:
        >>> tables = jaxalb.example_tasks("eleven"), jaxalb.example_tasks("buxey")
        >>> jaxalb.ParallelLines(*tables, cycle_time=50).size
        40
    """


class ParallelULines(_TwoLines, kind="parallel-u"):
    """The first line as a U around the second. A workstation may serve two neighbouring legs."""
