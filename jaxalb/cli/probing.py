"""What the hardware is, and whether it works like the CPU."""

import json
import os
import platform
import subprocess
import sys
from importlib.metadata import version
from typing import Any

import jax
import numpy as np

from jaxalb.cli import trials
from jaxalb.cli.hardware import set_up
from jaxalb.cli.options import Hardware
from jaxalb.core.errors import InputError
from jaxalb.core.version import __version__
from jaxalb.io.tables.files import write_atomically
from jaxalb.run.memory import device_memory, host_memory

Record = dict[str, Any]
_FLOAT32_SUMS = 1e-5  # the relative error allowed in a score
_SEARCH_NOISE = 0.25  # the share by which a short search's first objective may differ by chance


def hardware_facts() -> dict[str, str]:
    facts = {"python": platform.python_version()}
    facts |= {"jaxalb": __version__} | {name: version(name) for name in ("jax", "jaxlib", "numpy")}
    facts["warp"] = version("warp-lang")
    facts["backend"] = jax.default_backend()
    facts["devices"] = f"{jax.device_count()} x {jax.local_devices()[0].device_kind}"
    sizes = ("host", host_memory()), ("each device", device_memory())
    facts["memory"] = ", ".join(f"{size / 2**30:.1f} GiB on {x}" for x, size in sizes if size)
    return facts


def print_hardware(hardware: Hardware) -> None:
    set_up(hardware)
    for name, fact in hardware_facts().items():
        print(f"{name:8} {fact}")


def verdict(tested: Record, cpu: Record) -> str:
    """How a trial agrees with the CPU's: `equal`, `close`, `DIFFERS` or `FAILED`.

    `close` is for a search that rounding has sent another way.
    """
    if "error" in tested or "error" in cpu:
        return "FAILED"
    ours, theirs = (np.array(trial["objectives"], float) for trial in (tested, cpu))
    if "valid" in cpu:
        sizes = abs(theirs).max(0)
        close = np.isclose(ours, theirs, _FLOAT32_SUMS, 1e-7 * sizes).all()
        return "equal" if close and tested["valid"] == cpu["valid"] else "DIFFERS"
    if np.allclose(ours, theirs, 1e-9, 0):
        return "equal"
    return "close" if np.isclose(ours[0], theirs[0], _SEARCH_NOISE) else "DIFFERS"


def compare_with_cpu(device: str, sizes: list[int], only: str, path: str) -> bool:
    """Print and write how each trial agrees with the CPU, and return whether all do."""
    from jaxalb.core.processor import gpu_count

    set_up(Hardware(device=device))
    names = trials.named(only)
    if device == "gpu" and any(name.startswith("auto") for name in names) and not gpu_count():
        cause = "JAX finds a GPU but Warp does not, so auto would run on the CPU"
        raise InputError(f"{cause}; update the driver, or leave auto out with --only")
    # The CPU gets other code than a GPU, and the backend decides that. So it has its own process.
    command = [sys.executable, "-m", trials.__name__, *names]
    environment = os.environ | {"JAX_PLATFORMS": "cpu"}
    on_cpu = json.loads(
        subprocess.run(command, env=environment, stdout=subprocess.PIPE, check=True).stdout
    )
    report: Record = {"format": "jaxalb-gpu-check", **hardware_facts(), "trials": []}
    print(f"{report['devices']} against the CPU; thousands of strings a second by population")
    print(f"{'':32}" + "".join(f"{size:>9}" for size in sizes))
    for name in names:
        found = trials.run(name, sizes)
        row = {
            "name": name,
            "verdict": verdict(found, on_cpu[name]),
            "tested": found,
            "cpu": on_cpu[name],
        }
        speeds = "".join(f"{x / 1000:9.0f}" for x in found.get("strings_a_second", {}).values())
        print(f"{name:24}{row['verdict']:8}{speeds}", flush=True)
        report["trials"].append(row)
        write_atomically(path, json.dumps(report).encode())  # a crash must not cost the rest
    return all(row["verdict"] in ("equal", "close") for row in report["trials"])
