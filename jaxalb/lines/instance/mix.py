"""The mix of models on each line."""

from collections.abc import Mapping, Sequence

from jaxalb.core.errors import InputError
from jaxalb.core.settings import number
from jaxalb.lines.instance.tasks import Tasks, warn
from jaxalb.lines.instance.ticks import meant

Mixes = Mapping[str, float] | Sequence[Mapping[str, float] | None] | None


def shares_of(tables: Sequence[Tasks], mix: Mixes) -> list[list[float]]:
    """Each line's shares, which sum to 1. One mix for two lines names the models of both."""
    if mix is None or isinstance(mix, Mapping):
        _refuse_unknown_models(mix or {}, tables)
        mixes = [mix if set(mix or ()) & set(table.models) else None for table in tables]
    elif len(mix) == len(tables) and all(m is None or isinstance(m, Mapping) for m in mix):
        mixes = list(mix)
        for one, table in zip(mixes, tables, strict=True):
            _refuse_unknown_models(one or {}, [table])
    else:
        raise InputError("the mix must map models to shares, or be one such mapping for each line")
    return [_shares(table, one) for table, one in zip(tables, mixes, strict=True)]


def _refuse_unknown_models(mix: Mapping[str, float], tables: Sequence[Tasks]) -> None:
    known = list(dict.fromkeys(model for table in tables for model in table.models))
    for model in mix:
        if model not in known:
            sources = " or ".join(table.source for table in tables)
            has = f"its models are {', '.join(known)}" if known else "it has no 'time NAME' columns"
            raise InputError(f"the mix names {model!r}, which is no model of {sources}; {has}")


def _shares(table: Tasks, mix: Mapping[str, float] | None) -> list[float]:
    if not mix:
        _refuse_unknown_models(mix := table.mix, [table])
    if not mix:
        return [1 / max(1, len(table.models))] * max(1, len(table.models))
    shares = [meant(number(f"the mix share of {m!r}", mix.get(m, 0), 0)) for m in table.models]
    if not sum(shares):
        raise InputError(f"the mix of {table.source} sums to 0")
    if left_out := [model for model in table.models if model not in mix]:
        warn(f"the mix leaves out {', '.join(left_out)} of {table.source}, so the share is 0")
    return [float(share / sum(shares)) for share in shares]
