"""Warnings and questions about a task table. Every `--columns` value in them has been tried."""

import dataclasses
import math
import shlex
from collections.abc import Callable, Iterator, Sequence

from jaxalb.core.errors import InputError
from jaxalb.io.lines.named_columns import parse_wishes
from jaxalb.io.lines.offers import Doubt, NoTableError, Offer, UndecidedError
from jaxalb.io.lines.options import Options
from jaxalb.io.lines.telling import watching
from jaxalb.io.tables.messages import unsaid_on, unspoken, warn
from jaxalb.lines.instance.tasks import Tasks

# The whole way from a file's content to its tasks, so that a trial is what the user would get.
Reader = Callable[[Options], tuple[Tasks, Sequence[Doubt]]]

_MOST_TRIALS = 24  # each reads the table again
_MOST_FAULTS_QUOTED = 5


def read_or_ask(read: Reader, options: Options) -> Tasks:
    """The tasks, with a warning for each doubt; or else one error that says how to go on."""
    trials = _Trials(read, options)
    try:
        with unsaid_on(UndecidedError, NoTableError):
            tasks, doubts = read(options)
    except UndecidedError as question:
        raise _asked(question, trials) from None
    for doubt in doubts:
        warn(tasks.source, "\n".join([doubt.message, *trials.sound(doubt.offers)]))
    return tasks


def _asked(question: UndecidedError, trials: "_Trials") -> InputError:
    offered = list(trials.sound(question.offers))
    if not offered and not trials.faults and not question.has_header:
        return NoTableError(question.source, "no header is known and the cells fit no reading")
    lines = [f"{question.source}, row {question.row}: {question.cause}"]
    if question.first_rows:
        lines = [f"{lines[0]}. The table begins", question.first_rows]
    if offered:
        lines += ["Name the columns by header or number:", *offered]
    elif trials.faults:
        lines += ["Read in the likeliest way, it has faults:", *trials.faults[:_MOST_FAULTS_QUOTED]]
    return InputError("\n".join(lines))


class _Trials:
    def __init__(self, read: Reader, options: Options) -> None:
        self._read, self._options, self._count = read, options, 0
        self.faults: list[str] = []  # of the first trial that gave a table with faults

    def sound(self, offers: Sequence[Offer]) -> Iterator[str]:
        """A line for each meaning that gives a sound table, ending in the value to paste."""
        own = [(role, x) for role, names in self._options.wishes.items() for x in names or [""]]
        shown: set[str] = set()
        for meaning, wishes in offers:
            if meaning not in shown and (found := self._tried([*own, *wishes])):
                shown.add(meaning)
                value, tasks = found
                yield f"  {meaning} ({_figures(tasks)}): --columns {shlex.quote(value)}"

    def _tried(self, wishes: list[tuple[str, str]]) -> tuple[str, Tasks] | None:
        """The value and its tasks. If it leads to another question, that is answered too."""
        if self._count == _MOST_TRIALS:
            return None
        self._count += 1
        value = ",".join(f"{role}={column}" for role, column in wishes)
        try:
            options = dataclasses.replace(self._options, wishes=parse_wishes(value), is_trial=True)
            with unspoken(), watching():
                tasks, _ = self._read(options)
        except UndecidedError as question:
            answers = (self._tried([*wishes, *offer.wishes]) for offer in question.offers)
            return next(filter(None, answers), None)
        except NoTableError:
            return None
        except InputError as error:
            self.faults = self.faults or str(error).splitlines()
            return None
        return (value, tasks) if any(any(task.times) for task in tasks.rows) else None


def _figures(tasks: Tasks) -> str:
    total = math.fsum(max(task.times) for task in tasks.rows)
    time = f"{len(tasks.models)} models" if tasks.models else f"total time {total:.6g}"
    return f"{len(tasks)} tasks, {time}, {sum(len(t.predecessors) for t in tasks.rows)} arcs"
