"""A family's settings, and setting one so that its rivals give way."""

from jaxalb.core.errors import InputError
from jaxalb.core.settings import positive
from jaxalb.io.tables.cells import parse_number
from jaxalb.planner.inputs import InputFault, Inputs
from jaxalb.planner.tables.cells import with_settings
from jaxalb.planner.tables.forms import Setting, forms_of

_SECONDS = Setting("seconds", "Seconds of search", "up to 10")


def settings_of(inputs: Inputs) -> dict[str, Setting]:
    """By name, in the order of the page's form."""
    return {x.name: x for x in (*forms_of(inputs.family).setting_forms(inputs), _SECONDS)}


def faults_of_search(inputs: Inputs) -> list[InputFault]:
    """These keep no problem from being built."""
    try:
        if text := inputs.settings.get(_SECONDS.name):
            positive("it", parse_number(text))
    except InputError as error:
        return [InputFault(str(error), role=_SECONDS.name)]
    return []


def with_setting(inputs: Inputs, name: str, text: str) -> Inputs:
    settings = settings_of(inputs)
    if name not in settings:
        raise InputError(f"this {inputs.family} has no setting {name!r}")
    rivals = settings[name].clears if text.strip() else ()
    return with_settings(inputs, **dict.fromkeys(rivals, ""), **{name: text.strip()})
