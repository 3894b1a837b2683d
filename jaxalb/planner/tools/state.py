"""What the tools have made, and its part of a project file."""

from dataclasses import dataclass, field

from msgspec import Struct

from jaxalb.planner.draft import Draft
from jaxalb.planner.stored_drafts import StoredDraft, restored_draft, stored_draft


@dataclass(frozen=True)
class Tools:
    scenarios: dict[str, Draft] = field(default_factory=dict)


class StoredTools(Struct):
    scenarios: dict[str, StoredDraft] = {}


def stored_tools(tools: Tools) -> StoredTools:
    return StoredTools({name: stored_draft(draft) for name, draft in tools.scenarios.items()})


def restored_tools(stored: StoredTools) -> Tools:
    return Tools({name: restored_draft(draft) for name, draft in stored.scenarios.items()})
