"""Spec files (TOML)."""

from __future__ import annotations

import re
import tomllib
from pathlib import Path
from typing import Any

import tomli_w

from vdfstudio.core.errors import InputError
from vdfstudio.core.spec import Spec
from vdfstudio.core.task import TaskSpec
from vdfstudio.files.atomic import write_file
from vdfstudio.files.text import GROUPED, MEGABYTE, errors_in, plain_signs, read_text, shortened
from vdfstudio.workflow.registry import make_spec

LARGEST_SPEC = MEGABYTE

_STRING_OR_COMMENT = re.compile(r'("""[\s\S]*?"""|\'\'\'[\s\S]*?\'\'\'|"(?:[^"\\\n]|\\.)*+"?|\'[^\'\n]*\'|#.*)')
# Valid TOML for four integers, but written by someone who means two numbers.
_COMMA_LIST = re.compile(r"\[\s*[+-]?\d+,\d+(?:(?:,\s+|\s*;\s*)[+-]?\d+,\d+)+\s*\]")


def load_spec(path: str | Path) -> Spec:
    """Read and validate a spec file.

    Args:
        path: A TOML file of at most 1 MB, in any common encoding. Its frequencies are in Hz where it gives
            `sample_rate`; otherwise 1 is Nyquist.

    Returns:
        The `Spec` of the structure that the file names, with defaults for the keys that it leaves out.

    Raises:
        InputError: The file cannot be read, is not TOML, or has an unknown key or a bad value. The error's
            `file` and `key` say where.
    """
    with errors_in(path):
        return parse_spec(read_text(path, LARGEST_SPEC))


def parse_spec(text: str) -> Spec:
    """Validate the text of a spec file."""
    if text.lstrip().startswith("{"):
        raise InputError("is JSON, perhaps a project, and not a spec; give a TOML file")
    return make_spec(_toml(text))


def spec_text(spec: Spec) -> str:
    return tomli_w.dumps(spec.as_written() if isinstance(spec, TaskSpec) else spec.to_table())


def save_spec(path: str | Path, spec: Spec) -> None:
    write_file(Path(path), spec_text(spec))


def _toml(text: str) -> dict[str, Any]:
    parts = _STRING_OR_COMMENT.split(text)
    for index in range(0, len(parts), 2):
        if found := _COMMA_LIST.search(plain_signs(parts[index])):
            line = 1 + ("".join(parts[:index]) + parts[index][: found.start()]).count("\n")
            raise InputError(f"{shortened(found[0])} seems to have decimal commas; use points", f"line {line}")
        parts[index] = _repaired(parts[index])
    try:
        return tomllib.loads("".join(parts))
    except tomllib.TOMLDecodeError as error:
        raise _syntax_error(str(error), text) from None
    except (RecursionError, ValueError):
        raise InputError("has brackets nested too deeply or a number too long; check its values") from None


def _repaired(code: str) -> str:
    """Undoes what word processors and habit do to values, where only one meaning is possible."""
    code = plain_signs(code)
    code = re.sub(r"(?im)(=[ \t]*)(true|false)(?=[ \t]*$)", lambda found: found[0].lower(), code)
    code = re.sub(r"(?<=[\s=\[,+-])\.(?=\d)", "0.", code)
    return re.sub(r"(?m)(?<==)[ \t]*[+-]?\d+,\d+(?=[ \t]*$)", _with_point, code)


def _with_point(found: re.Match[str]) -> str:
    return found[0] if GROUPED.fullmatch(found[0].strip()) else found[0].replace(",", ".")


def _syntax_error(message: str, text: str) -> InputError:
    lines = text.rstrip("\n").split("\n")
    cause, _, place = message.partition(" (at ")
    number = min(int(found[1]) if (found := re.match(r"line (\d+)", place)) else len(lines), len(lines))
    if "overwrite" in cause or "twice" in cause:
        remedy = "give each key once, and write [[band]] with double brackets"
    else:
        remedy = 'write key = value, with words in "quotes" and numbers such as 0.25 or 48000, without units'
    problem = f"'{shortened(lines[number - 1])}' is not valid TOML ({shortened(cause, 60)}); {remedy}"
    return InputError(problem, f"line {number}")
