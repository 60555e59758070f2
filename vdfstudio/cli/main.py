"""Picks the command, and turns errors into messages and exit codes."""

from __future__ import annotations

import argparse
import importlib
import multiprocessing
import os
import sys
from collections.abc import Sequence

from vdfstudio.cli.console import prepare_streams
from vdfstudio.core.errors import CancelledError, InputError, VdfError
from vdfstudio.core.threads import limit_accelerate
from vdfstudio.core.version import __version__

EXIT_UNMET = 1
EXIT_BAD_INPUT = 2
EXIT_FAULT = 70
EXIT_INTERRUPTED = 130

# Each command is a module here with `add_arguments(parser)` and `run(arguments) -> int`.
COMMANDS = {
    "design": ("design", "design a filter from a spec"),
    "examples": ("examples", "list the shipped specs, or print one"),
    "export": ("export", "write coefficients, RTL or C"),
    "import": ("importing", "read coefficients made elsewhere and measure them"),
    "verify": ("verify", "simulate a design's RTL with Icarus or GHDL"),
    "synthesize": ("synthesize", "count a core's LUTs, flip-flops, DSP blocks and RAMs with yosys"),
    "apply": ("apply", "filter or resample a signal file"),
    "sweep": ("sweep", "compute a trade-off curve"),
    "compare": ("compare", "show the figures of several designs side by side"),
    "report": ("report", "write a self-contained report"),
    "self-test": ("self_test", "check this installation"),
}


def main(argv: Sequence[str] | None = None) -> int:
    multiprocessing.freeze_support()
    prepare_streams()
    limit_accelerate()
    try:
        return _dispatch(list(sys.argv[1:] if argv is None else argv))
    except (KeyboardInterrupt, CancelledError):
        return _fail("stopped; nothing was written", EXIT_INTERRUPTED)
    except InputError as error:
        return _fail(error, EXIT_BAD_INPUT)
    except VdfError as error:
        return _fail(error, EXIT_UNMET)
    except BrokenPipeError:
        return 0
    except Exception as error:
        if os.environ.get("VDFSTUDIO_DEBUG"):
            raise
        return _fail(f"unexpected {type(error).__name__}: {error}; VDFSTUDIO_DEBUG=1 shows where", EXIT_FAULT)


def _dispatch(words: list[str]) -> int:
    if words and words[0] in COMMANDS:
        module, summary = COMMANDS[words[0]]
        parser = argparse.ArgumentParser(prog=f"vdfstudio {words.pop(0)}", description=summary)
    else:
        module, parser = "window", _top_parser()
    command = importlib.import_module(f"vdfstudio.cli.{module}")
    command.add_arguments(parser)
    return int(command.run(parser.parse_args(words)))


def _top_parser() -> argparse.ArgumentParser:
    listing = "\n".join(f"  {name:12}{summary}" for name, (_, summary) in COMMANDS.items())
    parser = argparse.ArgumentParser(
        prog="vdfstudio",
        description="Opens the window, on a spec or a project if one is given.",
        epilog=f"commands, each with its own --help:\n{listing}",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--version", action="version", version=f"VDF Studio {__version__}")
    return parser


def _fail(message: object, code: int) -> int:
    from vdfstudio.cli.start_failure import is_unheard, report_failure

    if is_unheard():
        report_failure(str(message))
    else:
        print(f"vdfstudio: {message}", file=sys.stderr)
    return code
