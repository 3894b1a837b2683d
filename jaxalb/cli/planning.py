"""Starting the planner: the command's flags give its first project and its searches' options."""

import sys
import threading
import time
import webbrowser
from contextlib import closing, suppress
from functools import cache, partial
from typing import Any

from jaxalb.cli.defaults import leave_for_jax
from jaxalb.cli.first_project import beginning, project_path
from jaxalb.cli.hardware_flags import use_hardware
from jaxalb.cli.layout import LayoutOptions
from jaxalb.cli.line_flags import LineFlags
from jaxalb.cli.options import Hardware, Outputs, SearchOptions
from jaxalb.cli.searching import refuse_bad_outputs, solve_options, write_outputs
from jaxalb.cli.sources import EXAMPLES, read_source
from jaxalb.cli.terminal import say
from jaxalb.cli.uploads_folder import uploads_folder
from jaxalb.core.errors import InputError
from jaxalb.core.settings import whole
from jaxalb.io.tables.files import refuse_unwritable
from jaxalb.planner.inputs import Record
from jaxalb.planner.project_files import ProjectFile, data_folder, recent_projects
from jaxalb.planner.routes import Routes
from jaxalb.planner.searching import warm_up
from jaxalb.planner.server import Server, listen
from jaxalb.planner.session import Session
from jaxalb.planner.views import Views
from jaxalb.planner.worker import Worker
from jaxalb.run.signals import handling_ending_signals


def plan_in_browser(
    project: str | None,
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
    path, line = project_path(project, line)
    refuse_bad_outputs(outputs)
    solve_options(search)
    _refuse_unwritable(path, outputs, line, plant)
    leave_for_jax()
    worker = Worker(partial(_prepare, search, hardware))
    ending = _Ending()
    with (
        handling_ending_signals(ending.begin),
        listen(whole("--port", port, 0, 65535)) as listener,
        uploads_folder() as folder,
        closing(worker),
        suppress(KeyboardInterrupt),
    ):
        worker.start()  # it imports while the files are read
        first = beginning(path, line, plant, search.seconds, outputs.solution, folder)
        reader, on_result = partial(read_source, folder), partial(write_outputs, outputs=outputs)
        session = Session(first.project, first.file, reader, worker, on_result)
        session.messages = [first.message] if first.message else []
        if path:
            session.save()
        else:
            _offer_recent_projects(session)
        if session.file.trouble:
            raise InputError(session.file.trouble)

        server = Server(Routes(session, Views(session, EXAMPLES)).all(), listener)
        ending.server = server
        try:
            print(f"Open {server.address}", flush=True)
            warm_up(session)
            if browse:
                threading.Thread(target=webbrowser.open, args=[server.address], daemon=True).start()
            server.run()
        finally:
            _save_what_is_unsaved(session)
            session.file.close()


class _Ending:
    """What SIGTERM and a closed terminal do: end the planner so that it still tidies up."""

    def __init__(self) -> None:
        self.server: Server | None = None
        self._is_exiting = False

    def begin(self, number: int, frame: Any) -> None:
        if self.server is not None:
            self.server.stop()  # it would take an exit inside a request for that request's fault
        elif not self._is_exiting:  # a closing terminal may send two SIGHUPs
            self._is_exiting = True
            sys.exit(0)


def _refuse_unwritable(
    project: str | None, outputs: Outputs, line: LineFlags, plant: LayoutOptions
) -> None:
    inputs = [*(line.files or ()), *(line.precedence or ()), *(line.setups or ())]
    written = [outputs.json, outputs.report, outputs.plan, outputs.picture, outputs.sheets]
    refuse_unwritable([project, *written], [*inputs, line.staff, line.station_list, plant.sizes])


def _save_what_is_unsaved(session: Session) -> None:
    """If the last save has failed, try it again, and then try the data folder."""
    with session.looking():
        if not session.file.trouble:
            return
        session.save()
        if trouble := session.file.trouble:
            session.file.close()
            session.file = ProjectFile()
            session.save()
    if session.file.trouble:
        say(f"your last steps are lost, since {trouble}")
    elif trouble:
        say(f"{trouble}; your work is saved in {session.file.path}")


def _offer_recent_projects(session: Session) -> None:
    session.recent = recent_projects()
    if session.recent:
        last = session.recent[0]
        when = time.strftime("%Y-%m-%d at %H:%M", time.localtime(last.saved))
        say(f"the page offers your work of {when}, which is in {data_folder() / last.file}")


@cache
def _set_up(hardware: Hardware) -> None:
    use_hardware(hardware)


def _prepare(search: SearchOptions, hardware: Hardware) -> Record:
    """Called in the worker before each task."""
    _set_up(hardware)
    return solve_options(search)
