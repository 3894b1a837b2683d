"""The one line that a file gets which is no task table."""

from jaxalb.io.tables.offers import NoTableError


def no_task_table(source: str, cause: str) -> NoTableError:
    return NoTableError(
        f"{source}: this is no task table, since {cause}. A table has a header and a row for "
        "each task, such as `task,time,predecessors`, then `1,4.5,` and `2,6,1`"
    )
