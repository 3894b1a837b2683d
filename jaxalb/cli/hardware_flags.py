"""Follows the flags for hardware without importing JAX, wherever that can be done."""

import os
import sys

from jaxalb.cli.defaults import leave_for_jax
from jaxalb.cli.options import Hardware


def use_hardware(hardware: Hardware) -> None:
    """Follow the flags. JAX is imported only to find GPUs or hosts, or if it is there already."""
    device, count = hardware.checked_device(), hardware.checked_count()
    if "jax" in sys.modules or hardware.joins_hosts or _may_mean_gpus(device, count):
        from jaxalb.cli.hardware import set_up

        set_up(hardware)
        return
    if device == "cpu":
        os.environ["JAX_PLATFORMS"] = "cpu"
    if count:
        os.environ["JAX_NUM_CPU_DEVICES"] = str(count)
    leave_for_jax()


def _may_mean_gpus(device: str | None, count: int | None) -> bool:
    """Whether the flags ask for a GPU, or for a number of devices that may be GPUs."""
    if device or not count:
        return device == "gpu"
    from jaxalb.core.launcher import may_use_a_gpu

    return may_use_a_gpu()
