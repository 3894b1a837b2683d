"""Objectives in tiers: an earlier tier decides before a later one, and the last may be a front."""

from collections.abc import Mapping, Sequence
from typing import Any

from jaxalb.core.errors import InputError

Tiers = tuple[tuple[str, ...], ...]
Solution = dict[str, Any]  # a plan as a result file holds it, with its `objectives` by name


class FlatTiers(tuple[tuple[str, ...], ...]):
    """Tiers that were given as a flat list of names, by someone who may have meant one front."""


def as_tiers(
    minimize: Sequence[str | Sequence[str]],
    known: Sequence[str] | None = None,
    synonyms: Mapping[str, str] | None = None,
) -> Tiers:
    """Read tiers given as names, comma-separated names or lists of names."""
    entries = [minimize] if isinstance(minimize, str) else minimize
    listed = [tier.split(",") if isinstance(tier, str) else tier for tier in entries]
    usual = synonyms or {}
    tiers = tuple(tuple(usual.get(x.strip(), x.strip()) for x in tier) for tier in listed)
    names = [name for tier in tiers for name in tier]
    if not tiers or not all(tiers):
        raise InputError("minimize: name at least one objective in every tier")
    for name in names:
        if known is not None and name not in known:
            raise InputError(f"minimize: unknown objective {name!r}; known: {', '.join(known)}")
        if names.count(name) > 1:
            raise InputError(f"minimize: {name!r} is named twice")
    if any(len(tier) > 1 for tier in tiers[:-1]):
        raise InputError("minimize: only the last tier may hold several objectives")
    is_flat = len(names) == len(tiers) > 1 and all(isinstance(tier, str) for tier in entries)
    return FlatTiers(tiers) if is_flat else tiers
