"""The tools' actions, by name."""

from collections.abc import Callable

from jaxalb.planner.tools import forms, offers, scenarios, sequences, simulations, sweeps

ACTIONS: dict[str, Callable[..., None]] = {
    "form": forms.keep_form,
    "offer": offers.take_offer,
    "keep_scenario": scenarios.keep,
    "rename_scenario": scenarios.rename,
    "delete_scenario": scenarios.delete,
    "open_scenario": scenarios.open_scenario,
    "compare": scenarios.compare,
    "sweep": sweeps.start_sweep,
    "use_row": sweeps.use_row,
    "keep_row": sweeps.keep_row,
    "sequence": sequences.start_sequence,
    "simulate": simulations.start_simulation,
}
