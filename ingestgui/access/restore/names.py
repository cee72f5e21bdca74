"""Names that the target takes as they are, and new ones for the rest."""

import hashlib
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Naming:
    forbidden: str
    """A pattern of the parts that a name must not have."""
    fits: Callable[[str], bool]
    """Whether a name is short enough."""
    folded: Callable[[str], object]
    """The same for two names that the target cannot tell apart."""

    def allows(self, name: str) -> bool:
        return bool(name) and not re.search(self._pattern, name) and self.fits(name)

    @property
    def _pattern(self) -> str:
        return rf"{self.forbidden}|[\x00\ud800-\udfff]"

    def assign(self, names: Sequence[str]) -> list[str]:
        """Of names that collide, the first stays. A new name ends in six hex digits that follow from the old one."""
        owners: dict[object, int] = {}
        for number, name in enumerate(names):
            if self.allows(name):
                owners.setdefault(self.folded(name), number)
        given = []
        for number, name in enumerate(names):
            new, attempt = name, 0
            while not self.allows(new) or owners.setdefault(self.folded(new), number) != number:
                new, attempt = self._changed(name, attempt), attempt + 1
            given.append(new)
        return given

    def _changed(self, name: str, attempt: int) -> str:
        ending = "_" + hashlib.sha256(f"{name}{attempt or ''}".encode(errors="replace")).hexdigest()[:6]
        stem = re.sub(self._pattern, lambda found: re.sub(r"(?a)\W", "", f"_{found[0]}"), name[:200])
        while stem and not self.allows(stem + ending):
            stem = stem[:-1]
        return stem + ending
