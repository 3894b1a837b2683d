"""Messages in the page's words. The readers and searches write theirs for the command line.

Advice that has no counterpart as a setting is reworded. Any other flag becomes the label of the
setting that has its name.
"""

import re
from collections.abc import Mapping

from jaxalb.planner.inputs import Inputs, Source
from jaxalb.planner.tables.settings import settings_of

_READING = "“How the file was read”"
_VALUE = r"""(?:'[^']*'|\S*=[^\s;,]*)"""  # of a flag, as a shell takes it
_ADVICE = [
    (r" \((?:--[a-z-]+(?:, )?)+\)", ""),
    (r"(\)): --(?:staff-)?(?:sheet|columns) .*$", r"\1"),
    (r", as in `jaxalb read [^`]*`", ""),
    (r"; see jaxalb read\b", f"; see {_READING}"),
    (r"\. jaxalb template floor writes one to start from", ""),
    (r"; --plan now writes", "; a saved workbook now has"),
    (r"that --json writes", "that Save result writes"),
    (r"give it to jaxalb balance", "open it here"),
    (
        r"with --precedence FILE, or with --in-order if each row follows the row above",
        "in the column of predecessors, or add a file of precedence",
    ),
    (r"--keep-rows keeps such rows", f"such rows can be kept under {_READING}"),
    (r"\bchoose with --sheet", f"choose one under {_READING}"),
    (rf"(?:add|(?:say so )?with) --(?:staff-)?columns(?: {_VALUE})?", f"say so under {_READING}"),
    (rf"--(?:staff-)?columns {_VALUE}", f"its role under {_READING}"),
    (r"\badd --time-unit (\w+)", r"set --time-unit to \1"),
    (r"\bfor --line ([\w-]+(?: or [\w-]+)?)", r"for a \1 line"),
    (r"(?<![\w'\"-])--line ([\w-]+)", r"a \1 line"),
    (r"\ba u line\b", "a U line"),
]
# The flags that are no settings, or whose settings may be missing from the form.
_OTHER_FLAGS = {
    "columns": "the choice of columns",
    "staff-columns": "the choice of the staff's columns",
    "sheet": "the choice of sheet",
    "staff-sheet": "the choice of the staff's sheet",
    "keep-rows": "keeping every row",
    "in-order": "taking the rows in order",
    "precedence": "a file of precedence",
    "sizes": "a file of sizes",
    "weights": "the weights of the letters",
    "staff": "a table of staff",
    "absent": "attendance",
    "station-list": "a table of stations",
    "setups": "a table of set-ups",
    "orders": "a table of orders",
    "example": "an example",
}
_FLAG = re.compile(r"(?<![\w'\"-])--([a-z]+(?:-[a-z]+)*)(?![\w'\"-])")
_QUOTED = re.compile(r"""(?<!\w)(?:'[^']*--[^']*'|"[^"]*--[^"]*")(?!\w)""")
_MARK = "\0"  # stands for a user's text while the rest is reworded
_NO_INPUTS = Inputs(Source(), "line")


def in_page_words(message: str, inputs: Inputs | None = None) -> str:
    """The labels are those of the form for `inputs`. What a user wrote, in quotes, stays."""
    if "--" not in message and "jaxalb " not in message:
        return message
    message = message.replace(_MARK, "")
    quoted = iter(_QUOTED.findall(message))
    message = _QUOTED.sub(_MARK, message)
    for pattern, words in _ADVICE:
        message = re.sub(pattern, words, message, flags=re.MULTILINE)
    labels = _labels(inputs or _NO_INPUTS)
    message = _FLAG.sub(lambda flag: _in_words(flag[1], labels), message)
    return re.sub(_MARK, lambda _: next(quoted), message)


def _labels(inputs: Inputs) -> dict[str, str]:
    return {name.replace("_", "-"): x.label for name, x in settings_of(inputs).items()}


def _in_words(flag: str, labels: Mapping[str, str]) -> str:
    if flag in labels:
        return f"“{labels[flag]}”"
    return _OTHER_FLAGS.get(flag) or f"“{flag.replace('-', ' ').capitalize()}”"
