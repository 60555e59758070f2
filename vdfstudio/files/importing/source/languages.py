"""Tells the language of a text, and has its reader follow it."""

from __future__ import annotations

import re
from collections.abc import Sequence

from vdfstudio.core.errors import InputError
from vdfstudio.files.importing.notation import Notation
from vdfstudio.files.importing.options import ImportOptions
from vdfstudio.files.importing.reading import UNNAMED, Guess, Reading
from vdfstudio.files.importing.source.c_family import CReader
from vdfstudio.files.importing.source.matlab import MatlabReader
from vdfstudio.files.importing.source.preprocessor import Preprocessor
from vdfstudio.files.importing.source.python import PythonReader, parse_python
from vdfstudio.files.importing.source.results import reading_of
from vdfstudio.files.importing.source.scope import Scope
from vdfstudio.files.importing.source.tokens import tokenize
from vdfstudio.files.importing.source.verilog import VerilogReader
from vdfstudio.files.importing.source.vhdl import VhdlReader

LANGUAGES = {
    **dict.fromkeys((".c", ".h", ".cc", ".cpp", ".cxx", ".hh", ".hpp", ".inc", ".ino", ".cu"), "c"),
    **dict.fromkeys((".java", ".cs", ".js", ".ts", ".go", ".rs"), "c"),
    **dict.fromkeys((".v", ".vh", ".sv", ".svh"), "verilog"),
    **dict.fromkeys((".vhd", ".vhdl"), "vhdl"),
    ".m": "matlab",
    ".py": "python",
}
# What gives a language away in pasted text, in the order of trying.
_SIGNS = {
    "vhdl": r'(?i)\b(?:constant|signal)\s+\w+\s*:|:=\s*\(|\bwhen\b.{1,60}=>|\bto_signed\b|<=\s*x?"[0-9a-f]',
    "verilog": r"[0-9]'[sS]?[bdhBDH][-0-9A-Fa-f].{0,99}[,;}]|'\{|\b(?:localparam|endmodule|endcase)\b"
    r"|(?m:^ *(?:assign|parameter)\b.*=)",
    "c": r"[=\])]\s*\{|\w\{[-{0-9]|\A\s*\{|(?m:^ *# *define\b)"
    r"|\b(?:const|let|var|static|float|double|u?int[0-9_t]*) .{0,200}[={]",
    "python": r"\b(?:np|numpy)\.|\barray\(|\]\s*,\s*\[|::-1|\.(?:append|extend|reverse)\(|= *\([^()]*,"
    r"|(?m:^ *(?:import|def) )",
    "matlab": r"=[^\n=]{0,100}\[|=\s*\[|\A(?:[-0-9.e/^() ]{1,40}\*\s*)?\[(?![^\n]*\][ \t,;]*[0-9])",
}


def read_source(
    text: str, suffix: str, options: ImportOptions, notation: Notation, recorded: Sequence[str] = ()
) -> Reading | None:
    """None where the text is not source code, or is only the numbers that some code includes.

    `recorded` names the arrays of one of our own exports.
    """
    code = re.sub(r"(?m)^[ \t]*(?:#(?! *define)|//|--|%).*|/\*[\s\S]*?(?:\*/|\Z)", "", text).lstrip()
    if suffix in (".csv", ".tsv") and not code.startswith(("[", "{")):
        return None
    if LANGUAGES.get(suffix) == "c" and re.match(r"[-+.0-9][^=]*\Z", code) and re.search(r"[0-9.]f|/\*", text):
        text, code = f"{{{text}\n}}", f"{{{code}}}"  # the inside of an array, for another file to include
    language = _language(code, text, suffix)
    if language is None:
        return None
    is_certain = LANGUAGES.get(suffix) == language
    scope, guesses = _followed(text, language, is_certain, options)
    if guesses and not any(scope.listed()):  # the array may be in a branch that the build turns on
        scope, guesses = _followed(text, language, is_certain, options, assumed=1)
    scope.list_also(recorded)
    reading = reading_of(scope, text, language, notation, guesses)
    if recorded or any(name in reading.sources for name in reading.candidates):
        return reading
    if not is_certain and not (language == "matlab" and scope.failures and UNNAMED in scope.variables):
        return None
    if scope.failures:
        raise scope.failures[0]
    raise InputError("is source code without an array of constant numbers; give the file that lists the taps")


def _language(code: str, text: str, suffix: str) -> str | None:
    if not re.search(r"[=\[{]|define", re.sub(r"(?://|--|%).*", "", code)):
        return None
    if suffix in LANGUAGES:
        return LANGUAGES[suffix]
    for language, sign in _SIGNS.items():
        if re.search(sign, code) and (language != "python" or _is_python(text)):
            return language
    return None


def _is_python(text: str) -> bool:
    """`[1 -2]` is valid Python, and no one means −1 by it."""
    try:
        parse_python(text)
    except InputError:
        return False
    return re.search(r"\[[-0-9. ]*[0-9] +-[0-9.]", text) is None


def _followed(
    text: str, language: str, is_certain: bool, options: ImportOptions, assumed: int = 0
) -> tuple[Scope, list[Guess]]:
    scope = Scope(options.radix)
    if language == "python":
        PythonReader(scope, text).read()
    elif language == "matlab":
        MatlabReader(scope, is_certain).read(tokenize(text, language))
    elif language == "vhdl":
        VhdlReader(scope).read(tokenize(text, language))
    else:
        defined = dict(re.findall(r"(\w+)(?:=([^,\s]*))?", options.define or ""))
        preprocessor = Preprocessor(language, {name: value or "1" for name, value in defined.items()}, assumed)
        lexemes = preprocessor.run(tokenize(text, language))
        (CReader if language == "c" else VerilogReader)(scope).read(lexemes)
        return scope, preprocessor.guesses
    return scope, []
