"""How many cores this process may keep busy."""

import math
import os
from collections.abc import Iterator
from pathlib import Path, PurePosixPath

_OWN_GROUPS = Path("/proc/self/cgroup")
_GROUP_FOLDERS = Path("/sys/fs/cgroup")


def usable_cores() -> int:
    """The cores that the process may run on, or its container's quota if that is less.

    A container sees every core of its host, and is paused once it has spent its quota. Part of a
    core counts as a whole one.
    """
    if hasattr(os, "sched_getaffinity"):
        visible = len(os.sched_getaffinity(0))
    else:
        visible = os.cpu_count() or 1
    return min([visible, *(math.ceil(quota) for quota in _quotas())])


def _quotas() -> Iterator[float]:
    """The quota, in cores, of the process's control group and of each group above it."""
    for line in _text_of(_OWN_GROUPS).splitlines():
        controllers, _, group = line.partition(":")[2].partition(":")
        if not controllers:  # cgroup v2 has one tree for all controllers
            roots, files = [_GROUP_FOLDERS], ["cpu.max"]
        elif "cpu" in controllers.split(","):
            roots = [_GROUP_FOLDERS / controllers, _GROUP_FOLDERS / "cpu"]
            files = ["cpu.cfs_quota_us", "cpu.cfs_period_us"]
        else:
            continue
        # A container's own group is often mounted as the root, under the name that the host has.
        own = PurePosixPath(group.lstrip("/"))
        for folder in (root / above for root in roots for above in (own, *own.parents)):
            match " ".join(_text_of(folder / name) for name in files).split():
                case [quota, period] if _is_positive(quota) and _is_positive(period):
                    yield int(quota) / int(period)


def _is_positive(word: str) -> bool:
    """False for "max" and "-1", which stand for no quota."""
    return word.isdecimal() and int(word) > 0


def _text_of(path: Path) -> str:
    try:
        return path.read_text("utf-8", "replace")
    except OSError:
        return ""
