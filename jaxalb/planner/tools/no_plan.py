"""Why a search found no plan, in the page's words. Locks that collide are called locks."""

from jaxalb.core.errors import NoPlanError
from jaxalb.core.no_plan import Rule
from jaxalb.planner.draft import Draft
from jaxalb.planner.inputs import Record
from jaxalb.planner.language import in_page_words
from jaxalb.planner.remembering import remembered
from jaxalb.planner.tools.lock_rules import LockRules
from jaxalb.planner.tools.offers import remedies

_MOST_RULES = 12
_MOST_IDS = 12


@remembered()
def no_plan_view(error: NoPlanError, draft: Draft) -> Record:
    locks = LockRules(draft)
    rules = list(dict.fromkeys(x for rule in error.rules for x in _in_words(rule, locks)))
    if len(rules) > _MOST_RULES:
        rules[_MOST_RULES:] = [f"and {len(rules) - _MOST_RULES} more"]
    # The diagnosis says what was taken as given, and how sure it is, round its list of rules.
    remarks = str(error).removeprefix(error.reason).splitlines()
    about_rules = ("With the ", "No other rule", "Fewer of them", "The rules can be kept")
    reason = locks.reworded(in_page_words(error.reason, draft.inputs)).removeprefix(
        "no plan exists: "
    )
    if draft.inputs.family == "floor" and not draft.problem["relayout"]:
        reason = reason.replace("period 1: ", "")
    return {
        "reason": reason[:1].upper() + reason[1:],
        "proved": error.proved,
        "interrupted": error.interrupted,
        "has_locks": bool(draft.locks),
        "remarks": [in_page_words(line) for line in remarks if line.startswith(about_rules)],
        "rules": rules,
        "offers": [
            {"text": remedy.text, "has_plan": remedy.plan is not None}
            for remedy in remedies(error, draft)
        ],
    }


def _in_words(rule: Rule, locks: LockRules) -> list[str]:
    """A rule may be a lock for some of its tasks, and a cell of the table for others."""
    if locks.is_seal(rule):
        return ["your locked stations, which take no other task"]
    words = in_page_words(rule.text)
    locked = locks.locked_by(rule)
    if not locked:
        return [words]
    found = [f"your lock on {_tasks(locked)}"]
    if others := [name for name in rule.ids if name not in locked]:
        found.append(f"{words.partition(': task')[0]}: {_tasks(others)}")
    return found


def _tasks(ids: list[str]) -> str:
    more = f" and {len(ids) - _MOST_IDS} more" if len(ids) > _MOST_IDS else ""
    return f"{'task' if len(ids) == 1 else 'tasks'} {', '.join(ids[:_MOST_IDS])}{more}"
