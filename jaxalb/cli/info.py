"""`jaxalb info` and `jaxalb gpu-check`."""

from typing import Annotated

from typer import Exit

from jaxalb.cli.options import Hardware, flag, with_option_groups


@with_option_groups
def info(hardware: Hardware) -> None:
    """Print the versions, the backend, its devices and the memory."""
    from jaxalb.cli.probing import print_hardware

    print_hardware(hardware)


def gpu_check(
    device: Annotated[
        str, flag("gpu (default), or cpu to try the command without one.", "KIND")
    ] = "gpu",
    largest: Annotated[int, flag("The largest population to time (default 262144).", "N")] = 4**9,
) -> None:
    """Check that the GPU's scores equal the CPU's on every kind of problem, and time it."""
    from jaxalb.cli.probing import compare_with_cpu
    from jaxalb.core.settings import whole

    sizes = [4**power for power in range(4, 14) if 4**power <= whole("--largest", largest, 256)]
    if compare_with_cpu(device, sizes):
        raise Exit(1)
