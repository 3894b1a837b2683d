"""A cache for functions of drafts and their parts, which are large but never change."""

from collections import deque
from collections.abc import Callable
from functools import wraps
from operator import is_
from typing import Any, TypeVar, cast

Function = TypeVar("Function", bound=Callable[..., Any])


def remembered(calls: int = 1) -> Callable[[Function], Function]:
    """Keep the answers of the last calls, and give one again for the very same objects."""

    def decorate(function: Function) -> Function:
        kept: deque[tuple[tuple[Any, ...], Any]] = deque(maxlen=calls)

        @wraps(function)
        def remembering(*arguments: Any) -> Any:
            for earlier, answer in list(kept):
                if len(earlier) == len(arguments) and all(map(is_, earlier, arguments)):
                    return answer
            answer = function(*arguments)
            kept.append((arguments, answer))
            return answer

        return cast(Function, remembering)

    return decorate
