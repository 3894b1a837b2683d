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
    only: Annotated[str, flag("Only the trials whose name holds this, such as auto.", "TEXT")] = "",
    json: Annotated[str, flag("The file to send us (default gpu-check.json).", "PATH")] = (
        "gpu-check.json"
    ),
) -> None:
    """Check scoring, each algorithm and each auto on the GPU against the CPU, and time scoring."""
    from jaxalb.cli.probing import compare_with_cpu
    from jaxalb.cli.terminal import say
    from jaxalb.core.settings import whole
    from jaxalb.io.tables.files import refuse_unwritable

    sizes = [4**power for power in range(4, 14) if 4**power <= whole("--largest", largest, 256)]
    refuse_unwritable([json], [])
    agrees = compare_with_cpu(device, sizes, only, json)
    say(f"wrote {json}")
    if not agrees:
        raise Exit(1)
