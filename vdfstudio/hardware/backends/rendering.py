"""Fills in the templates of resources/templates/hardware."""

from __future__ import annotations

from functools import cache

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from vdfstudio.core.resources import resource
from vdfstudio.hardware.backends.names import harmless_comment


def render(template: str, **values: object) -> str:
    return _environment().get_template(f"{template}.jinja").render(**values)


def _commented(lines: list[str], marker: str) -> str:
    return "\n".join(f"{marker} {harmless_comment(line)}".rstrip() for line in lines)


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=FileSystemLoader(resource("templates", "hardware")),
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters["commented"] = _commented
    return environment
