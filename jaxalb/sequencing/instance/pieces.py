"""The pieces of a day: from orders, or from a line's mix and take rates."""

import unicodedata
import warnings
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from jaxtyping import Int

from jaxalb.core.errors import InputError, InputWarning
from jaxalb.core.settings import refuse_unknown, whole

MOST_PIECES = 100_000
_MOST_FAULTS = 20


class Piece(NamedTuple):
    name: str
    model: str  # blank on a line with one model
    options: tuple[str, ...] = ()


class Order(NamedTuple):
    place: str  # for messages, such as a file's row
    name: str
    model: str
    options: Sequence[str]
    quantity: int = 1


class Catalogue(NamedTuple):
    """What an order may name."""

    models: Sequence[str]
    options: Sequence[str]


def spelt_as_in(known: Sequence[str], name: str) -> str | None:
    """The known name that is meant: the same, or the only one that differs in letter case."""
    if name in known:
        return name
    alike = [other for other in known if _plain(other) == _plain(name)]
    return alike[0] if len(alike) == 1 else None


def _plain(name: str) -> list[str]:
    return unicodedata.normalize("NFKC", name).casefold().split()


def orders_of(entries: Any) -> list[Order]:
    """Orders from Python: a mapping for each, with the columns of a file as its keys."""
    if not isinstance(entries, Iterable) or isinstance(entries, Mapping):
        raise InputError(f"orders: expected a path or a list of orders, not {entries!r:.40}")
    orders = []
    for index, entry in enumerate(entries):
        place = f"orders[{index}]"
        if not isinstance(entry, Mapping):
            example = "{'order': 'A1', 'model': 'Van', 'options': ['NAV']}"
            raise InputError(f"{place}: expected a mapping such as {example}, not {entry!r:.40}")
        refuse_unknown(place, entry, ("order", "model", "options", "quantity"))
        options = entry.get("options") or ()
        if isinstance(options, str) or not isinstance(options, Iterable):
            options = [x.strip() for x in str(options).replace(",", ";").split(";") if x.strip()]
        elif isinstance(options, Mapping):
            options = [name for name, is_taken in options.items() if is_taken]
        model = str(entry.get("model") or "")
        quantity = whole(f"{place}: the quantity", entry.get("quantity", 1), 0)
        name = str(entry.get("order", model or index + 1))
        orders.append(Order(place, name, model, list(map(str, options)), quantity))
    return orders


def ordered_pieces(orders: Sequence[Order], catalogue: Catalogue) -> list[Piece]:
    """One error names all the orders that the line cannot build."""
    total = sum(order.quantity for order in orders)
    if not 0 < total <= MOST_PIECES:
        raise InputError(f"orders: they hold {total:,} pieces; give from 1 to {MOST_PIECES:,}")
    pieces, faults = [], []
    for order in orders:
        model = _model_of(order, catalogue.models)
        if model is None:
            cause = f"the unknown model {order.model!r}" if order.model else "no model"
            known = ", ".join(catalogue.models)
            faults.append(f"{order.place}: order {order.name!r} has {cause}; known: {known}")
        options = {name: spelt_as_in(catalogue.options, name) for name in order.options}
        known = ", ".join(catalogue.options) or "none"
        faults += [
            f"{order.place}: order {order.name!r} has the unknown option {name!r}; known: {known}"
            for name, option in options.items()
            if option is None
        ]
        taken = tuple(dict.fromkeys(filter(None, options.values())))
        pieces += [Piece(order.name, model or "", taken)] * order.quantity
    if len(faults) > _MOST_FAULTS:
        faults[_MOST_FAULTS:] = [f"and {len(faults) - _MOST_FAULTS} more faults"]
    if faults:
        raise InputError("\n".join(faults))
    if not catalogue.models and len(named := {piece.model for piece in pieces}) > 1:
        cause = f"they name {len(named)} models, but the line has the same times for all"
        warnings.warn(f"orders: {cause}", InputWarning, stacklevel=2)
    return pieces


def _model_of(order: Order, models: Sequence[str]) -> str | None:
    """A line without models builds whatever the orders call their pieces."""
    if not models:
        return order.model
    if len(models) == 1 and not order.model:
        return models[0]
    return spelt_as_in(models, order.model)


def counted_pieces(count: int, mix: Mapping[str, float], rates: Mapping[str, float]) -> list[Piece]:
    """Pieces in the shares of the mix, model after model, each model with its share of options.

    Which pieces get an option is drawn, always alike, so that options are independent.
    """
    counts = _apportioned(whole("count", count, most=MOST_PIECES), list(mix.values()))
    random = np.random.default_rng(0)
    has = {}
    for option, rate in rates.items():
        takers = _apportioned(int(rate * count + 0.5), counts.tolist())
        has[option] = np.concatenate(
            [random.permutation(size) < taken for size, taken in zip(counts, takers, strict=True)]
        )
    models = [model for model, size in zip(mix, counts, strict=True) for _ in range(size)]
    return [
        Piece(model or "piece", model, tuple(option for option in has if has[option][index]))
        for index, model in enumerate(models)
    ]


def _apportioned(total: int, weights: Sequence[float]) -> Int[np.ndarray, " shares"]:
    """Whole shares by the largest remainders."""
    exact = total * np.array(weights, float) / sum(weights)
    shares = np.floor(exact + 1e-9).astype(int)
    shares[np.argsort((shares - exact).round(9), kind="stable")[: total - shares.sum()]] += 1
    return shares


def level_order(pieces: Sequence[Piece]) -> Int[np.ndarray, " pieces"]:
    """Each model spread evenly: the kth of its d pieces is due at (k - 1/2) / d of the day."""
    places: dict[str, list[int]] = {}
    for index, piece in enumerate(pieces):
        places.setdefault(piece.model, []).append(index)
    due = np.concatenate([(np.arange(len(own)) + 0.5) / len(own) for own in places.values()])
    return np.concatenate(list(places.values()))[np.argsort(due, kind="stable")].astype(np.int32)
