"""The names of a line's tables and columns. Project files hold them, so they never change."""

TASK_TABLES = ("tasks", "second tasks")
STAFF, STATIONS, ORDERS = "staff", "stations", "orders"
# A matrix of set-ups is a table named by one of these, followed by the column that it goes by.
SETUPS, RETURN_SETUPS = "setups ", "return setups "

# Roles that are followed by a name.
MODEL_TIME = "time "  # in the tasks: of a model
OWN_COLUMN = "column "  # in the tasks: any other header
NUMBERS = "numbers "  # in the tasks: what a limit counts, where no other column gives it
SPEED = "speed "  # in the staff: on a machine type, which is blank for hand work
TASK_TIME = "task "  # in the staff: for one task
SETUP_TO = "to "  # in the set-ups

UNREAD = "fault in the file"  # in the tasks: what the reader refused, until the user has seen it

ROLE_OF_FIELD = {
    "id": "task",
    "times": "time",
    "deviation": "std",
    "fixed": "fixed position",
    "fixed_at": "fixed position",
    "barred": "fixed position",
    "current": "current workstation",
    "current_worker": "current worker",
    "take_rate": "take rate",
}
