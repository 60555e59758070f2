"""The specs that ship with the program: everyday tasks, and the papers' examples."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

from vdfstudio.core.errors import InputError
from vdfstudio.core.resources import resource
from vdfstudio.core.spec import Spec
from vdfstudio.core.table import suggestion
from vdfstudio.files.spec_file import load_spec

# The gallery offers the first two. The third has the everyday jobs at a fixed size, stated by band tables.
GROUPS = ("tasks", "papers", "tables")


@dataclass(frozen=True)
class Example:
    """A file `<group>/<rank>-<name>.toml`, whose opening comment describes it."""

    path: Path

    @property
    def name(self) -> str:
        return self.path.stem.split("-", 1)[1]

    @property
    def group(self) -> str:
        return self.path.parent.name

    @property
    def description(self) -> str:
        lines = self.path.read_text("utf-8").splitlines()
        return " ".join(line.removeprefix("# ") for line in lines if line.startswith("# "))

    def spec(self) -> Spec:
        return load_spec(self.path)


def examples() -> dict[str, Example]:
    paths = (path for group in GROUPS for path in sorted(resource("examples", group).glob("*.toml")))
    return {example.name: example for example in map(Example, paths)}


def load_example(name: str) -> Spec:
    """The spec of an example that ships with the program.

    Args:
        name: One of the names that `vdfstudio examples` lists, in any case.

    Returns:
        The validated `Spec`, ready for `design`.

    Raises:
        InputError: No example has this name. The message suggests the nearest.
    """
    known = examples()
    if name.lower() not in known:
        raise InputError(f"'{name}' is not known; {suggestion(name.lower(), list(known))}", "example")
    return known[name.lower()].spec()
