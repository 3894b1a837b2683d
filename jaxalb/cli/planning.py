"""Starting the planner: the command's flags become its first source and its searches' options."""

import signal
import sys
import threading
import webbrowser
from contextlib import suppress
from functools import cache, partial
from pathlib import Path

from jaxalb.cli.defaults import leave_for_jax
from jaxalb.cli.hardware_flags import use_hardware
from jaxalb.cli.layout import LayoutOptions
from jaxalb.cli.line_flags import LineFlags
from jaxalb.cli.options import Hardware, Outputs, SearchOptions
from jaxalb.cli.searching import refuse_bad_outputs, solve_options, write_outputs
from jaxalb.cli.sources import EXAMPLES, opened
from jaxalb.cli.uploads_folder import uploads_folder
from jaxalb.core.errors import InputError
from jaxalb.core.settings import whole
from jaxalb.io.tables.files import refuse_unwritable
from jaxalb.planner.desk import Desk
from jaxalb.planner.draft import Record
from jaxalb.planner.reading import Source
from jaxalb.planner.server import application, serve
from jaxalb.planner.worker import Worker
from jaxalb.run.signals import ending_signals


@cache
def _set_up(hardware: Hardware) -> None:
    use_hardware(hardware)


def _prepare(search: SearchOptions, hardware: Hardware) -> Record:
    _set_up(hardware)
    return solve_options(search)


def plan_in_browser(
    line: LineFlags,
    plant: LayoutOptions,
    search: SearchOptions,
    outputs: Outputs,
    hardware: Hardware,
    port: int,
    browse: bool,
) -> None:
    if search.checkpoint or outputs.json == "-" or hardware.joins_hosts:
        raise InputError("--checkpoint, --json - and several hosts are for balance and layout")
    refuse_bad_outputs(outputs)
    solve_options(search)
    files = [Path(file) for file in line.files or ()]
    inputs = [*map(str, files), *(line.precedence or ()), line.staff, plant.sizes]
    inputs += [line.station_list, *(line.setups or ())]
    paths = [outputs.json, outputs.report, outputs.plan, outputs.picture, outputs.sheets]
    refuse_unwritable(paths, inputs)
    if len(files) > 2 or (files and line.example):
        raise InputError("name one file, two for parallel lines, or an --example")
    others = dict(zip(["second"], files[1:], strict=False))
    seconds = {"seconds": f"{search.seconds:g}"} if search.seconds else {}
    source = Source(files[0] if files else None, line.example or "", others, seconds, flagged=True)
    leave_for_jax()
    for number in ending_signals():
        signal.signal(number, lambda *_: sys.exit(0))  # so that the uploads are removed
    worker = Worker(partial(_prepare, search, hardware))
    with uploads_folder() as folder, suppress(KeyboardInterrupt):
        desk = Desk(
            partial(opened, line, plant),
            worker,
            folder,
            partial(write_outputs, outputs=outputs),
        )
        if source.name:
            with desk.look():
                desk.open(source, outputs.solution - 1)
        elif (line, plant) != (LineFlags(), LayoutOptions()):
            raise InputError("the flags of a line or a floor need its file, or an --example")

        def announce(address: str) -> None:
            print(f"Open {address}", flush=True)
            worker.start()
            if browse:
                threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()

        try:
            serve(application(desk, EXAMPLES), whole("--port", port, 0, 65535), announce)
        finally:
            worker.close()
