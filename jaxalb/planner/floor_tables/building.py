"""From a floor's tables and settings to its problem."""

from jaxalb.planner.inputs import Built, Inputs


def build(inputs: Inputs) -> Built:
    return Built(inputs.others["problem"], inputs.others["today"])
