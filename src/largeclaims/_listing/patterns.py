"""Regular expressions that are compiled at their first use, as most files need few of them."""

import re
from typing import Any, cast


class _Lazy:
    def __init__(self, pattern: str, flags: int) -> None:
        self.pattern, self._flags = pattern, flags

    def __getattr__(self, name: str) -> Any:
        """Only the first use of a method comes here."""
        method = vars(self)[name] = getattr(re.compile(self.pattern, self._flags), name)
        return method


def lazy(pattern: str, flags: int = 0) -> re.Pattern[str]:
    """Use it through its methods: the functions of `re` do not take it."""
    return cast(re.Pattern[str], _Lazy(pattern, flags))
