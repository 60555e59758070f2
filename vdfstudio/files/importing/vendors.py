"""Intel HEX memory images, and the coefficient vector of AMD's FIR Compiler in a Tcl script or `.xci` file."""

from __future__ import annotations

import re
import struct
from dataclasses import replace
from itertools import islice

from vdfstudio.core.errors import InputError
from vdfstudio.files.importing.memories import tokens_of, without_comments
from vdfstudio.files.importing.notation import Notation, Token, read_block
from vdfstudio.files.importing.options import ImportOptions
from vdfstudio.files.importing.reading import MAX_ARRAYS, UNNAMED, Guess, NumberBlock

INTEL_HEX = re.compile(r"\s*:[0-9A-Fa-f]{10}")
DATA, END, SEGMENT, LINEAR = 0, 1, 2, 4  # the types of record
LONGEST_WORD = 6  # bytes

_BEFORE_A_VALUE = r'(?:">|": *\[ *\{ *"value": *|"?[\s\\]{1,80})'
VIVADO_VECTOR = re.compile(rf'\bCoefficientVector{_BEFORE_A_VALUE}(?:[{{"]|(?<=>)|(?=\$))([^}}"<\]]*)')


def read_intel_hex(text: str, options: ImportOptions) -> NumberBlock:
    """As Quartus writes it: one word to a record, highest byte first, at addresses that count words."""
    words: dict[int, Token] = {}
    base = 0
    for token in tokens_of(without_comments(text, r"(?:#|//|--|;).*")):
        kind, address, data = _record(token)
        if kind == END:
            break
        if kind in (SEGMENT, LINEAR):
            base = int.from_bytes(data) << (4 if kind == SEGMENT else 16)
        elif kind == DATA:
            words[base + address] = Token(token.line, data.hex())
    else:
        raise InputError("is Intel HEX without its end record, so it may be cut short; save it again")
    addresses, lengths = sorted(words), {len(word.text) // 2 for word in words.values()}
    is_by_words = len(lengths) == 1 and addresses[-1] - addresses[0] == len(words) - 1
    if not is_by_words or not 0 < max(lengths) <= LONGEST_WORD:
        raise InputError(
            "is Intel HEX with gaps or with addresses that count bytes, which gives neither the width nor the "
            "byte order of its words; save it as .mif, or with one word to an address"
        )
    return read_block([[words[address] for address in addresses]], Notation("hex", options.word_bits))


def _record(token: Token) -> tuple[int, int, bytes]:
    is_hex = re.fullmatch(r":(?:[0-9A-Fa-f]{2}){5,260}", token.text)
    record = bytes.fromhex(token.text[1:]) if is_hex else b""
    if not record or record[0] != len(record) - 5 or sum(record) % 256:
        raise InputError("is a damaged Intel HEX record; save the file again", f"line {token.line}")
    return record[3], int.from_bytes(record[1:3]), record[4:-1]


def read_vivado(text: str, options: ImportOptions) -> dict[str, NumberBlock | InputError]:
    """One array for each core. Its other settings are those of the same command."""
    text = without_comments(text, r"(?m)^[ \t]*#.*")
    vectors = list(islice(VIVADO_VECTOR.finditer(text), MAX_ARRAYS))
    arrays: dict[str, NumberBlock | InputError] = {}
    for vector in vectors:
        line = 1 + text.count("\n", 0, vector.start(1))
        command = text[max(text.rfind("set_property", 0, vector.start()), 0) :]
        settings = text if len(vectors) == 1 else "set_property".join(command.split("set_property", 2)[:2])
        name = UNNAMED if len(vectors) == 1 else f"vector@{line}"
        try:
            arrays[name] = _vector(vector[1], line, settings, options)
        except InputError as error:
            arrays[name] = error
    return arrays


def _setting(settings: str, name: str) -> str:
    found = re.search(rf'\b{name}{_BEFORE_A_VALUE}[{{"]?(\w{{1,40}})', settings)
    return found[1] if found else ""


def _in_decimal(values: str) -> str:
    """System Generator writes `binary:` and then the bytes of each double, lowest first."""
    if not re.fullmatch(r"binary:(?:[0-9A-Fa-f]{16})+", values):
        return values
    return " ".join(repr(number) for (number,) in struct.iter_unpack("<d", bytes.fromhex(values[7:])))


def _vector(values: str, line: int, settings: str, options: ImportOptions) -> NumberBlock:
    if _setting(settings, "CoefficientSource") == "COE_File":
        raise InputError("is a Vivado Tcl script or core that takes its taps from a .coe file; import that")
    if "$" in values or "[" in values:
        raise InputError("computes its coefficient vector in Tcl; list the values", f"line {line}")
    tokens = tokens_of(_in_decimal(values).replace("\\", " "), line)
    written = _setting(settings, "Coefficient_Sets")
    sets = max(int(written), 1) if written.isdecimal() else 1
    if not tokens or len(tokens) % sets:
        raise InputError(f"has {len(tokens)} values for {sets} sets; correct the Tcl vector", f"line {line}")
    length = len(tokens) // sets
    rows = [tokens[start : start + length] for start in range(0, len(tokens), length)]
    block = read_block(rows, Notation("decimal").overridden(options))
    if sets > 1:
        block = replace(block, labels=tuple(f"set{number}" for number in range(sets)))
    if not block.is_integer and (width := _setting(settings, "Coefficient_Width")):
        block = replace(
            block, guesses=(Guess(f"The values are read before the core rounds them to {width} bits."),)
        )
    return block
