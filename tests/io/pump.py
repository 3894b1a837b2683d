"""One six-task line, to be written in many forms."""

NAMES = ["Fit base", "Mount motor", "Route cable", "Close cover", "Label", "Pack"]
TIMES = [4.5, 6, 3, 5, 1.5, 4]
LISTS = ["", "1", "1", "2 3", "", "4 5"]
ARCS = {(1, 2), (1, 3), (2, 4), (3, 4), (4, 6), (5, 6)}
THREE = {"1": (4.5, set()), "2": (6, {"1"}), "3": (3, {"1", "2"})}


def rows(form, lists=LISTS):
    """A row for each task, from a form with {n}, {name}, {letter}, {time} and {before}."""
    return "".join(
        form.format(n=n, name=name, letter="ABCDEF"[n - 1], time=time, before=before) + "\n"
        for n, (name, time, before) in enumerate(zip(NAMES, TIMES, lists, strict=True), 1)
    )


def times(tasks):
    return [task.times[0] for task in tasks.rows]


def arcs(tasks):
    """The arcs, with the tasks numbered from 1."""
    place = {task.id: n for n, task in enumerate(tasks.rows, 1)}
    return {(place[other], place[task.id]) for task in tasks.rows for other in task.predecessors}


def is_pump(tasks):
    return (times(tasks), arcs(tasks), tasks.models) == (TIMES, ARCS, ())


def line(tasks):
    return {task.id: (task.times[0], set(task.predecessors)) for task in tasks.rows}
