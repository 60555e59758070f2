"""The files that FPGA tools load: AMD `.coe`, Intel `.mif` and `$readmemh`."""

from __future__ import annotations

import re

from vdfstudio.core.errors import InputError
from vdfstudio.files.importing.notation import BASES, Notation, Token, read_block
from vdfstudio.files.importing.options import ImportOptions
from vdfstudio.files.importing.reading import MAX_VALUES, NumberBlock
from vdfstudio.files.text import DECIMAL, shortened

COE_DATA = re.compile(r"(?i)\b(?:coefdata|memory_initialization_vector)\s*=")
MIF_CONTENT = re.compile(r"(?i)\bcontent\s+begin\b")

_COE_RADIXES = {"2": "binary", "10": "decimal", "16": "hex"}
_COE_KEYWORD = re.compile(r"(?i)\s*(?:radix|coef\w+|memory_initialization_\w+)\s*=")
_MIF_RADIXES = {"bin": "binary", "oct": "octal", "dec": "decimal", "uns": "decimal", "hex": "hex"}
_MIF_ADDRESS = re.compile(r"(\w+)|\[\s*(\w+)\s*\.\.\s*(\w+)\s*\]")


def without_comments(text: str, pattern: str) -> str:
    """The text with its line numbers kept."""
    return re.sub(pattern, lambda found: " " + "\n" * found[0].count("\n"), text)


def tokens_of(text: str, first_line: int = 1, pattern: str = r"[^\s,]+") -> list[Token]:
    lines = enumerate(text.split("\n"), first_line)
    return [Token(number, word) for number, line in lines for word in re.findall(pattern, line)]


def read_coe(text: str, options: ImportOptions) -> NumberBlock:
    text = "\n".join(map(_coe_statements, text.split("\n")))
    if not (start := COE_DATA.search(text)):
        raise InputError("has no coefdata line; add coefdata= before the values")
    data, _, rest = text[start.end() :].partition(";")
    line = 1 + text.count("\n", 0, start.end())
    if extra := tokens_of(re.sub(r"\b\w+ *=.*|;", " ", rest), line + data.count("\n")):
        problem = f"'{shortened(extra[0].text)}' follows the closing semicolon; separate values with commas"
        raise InputError(problem, f"line {extra[0].line}")
    if gap := re.search(r",\s*,", data):
        line += data.count("\n", 0, gap.end())
        raise InputError("has an empty value; fill it in, with 0 if that is meant", f"line {line}")
    settings = _settings(text)
    written = settings.get("radix", settings.get("memory_initialization_radix", "10"))
    if written not in _COE_RADIXES:
        raise InputError(f"its radix is '{shortened(written)}'; use 2, 10 or 16")
    tokens, radix = tokens_of(data, line), _COE_RADIXES[written]
    bits = _count(settings, "coefficient_width") if "coefficient_width" in settings else None
    if radix == "hex" and bits is None and tokens:
        bits = 4 * max(len(token.text) for token in tokens)  # the sign is extended through the top digit
    return read_block([tokens], Notation(radix, bits).overridden(options))


def _coe_statements(line: str) -> str:
    """A semicolon starts a comment, though people also put a second statement, or more values, after it."""
    first, *others = line.split(";")
    if not first.strip():
        return ";" if others and not "".join(others).strip() else ""
    kept = [first]
    for part in others:
        if not (_COE_KEYWORD.match(part) or DECIMAL.fullmatch(part.split(",")[0].strip())):
            return ";".join(kept) + ";"
        kept.append(part)
    return ";".join(kept)


def _settings(text: str) -> dict[str, str]:
    return {name.lower(): value.lower() for name, value in re.findall(r"\b(\w{1,40})\s*=\s*(\w+)", text)}


def _count(settings: dict[str, str], name: str) -> int:
    if not re.fullmatch(r"[0-9]{1,9}", written := settings.get(name, "")) or not 0 < int(written) <= MAX_VALUES:
        raise InputError(f"its {name.upper()} is missing or out of range; give a whole number above 0")
    return int(written)


def read_mif(text: str, options: ImportOptions) -> NumberBlock:
    text = without_comments(text, r"--.*|%[^%]*%")
    if not (start := MIF_CONTENT.search(text)) or not (end := re.search(r"(?i)\bend\b", text[start.end() :])):
        raise InputError("has no CONTENT BEGIN … END; section, so it may be cut short; save it again")
    settings = _settings(text[: start.start()])
    address_radix, radix = (_mif_radix(settings, name) for name in ("address_radix", "data_radix"))
    line = 1 + text.count("\n", 0, start.end())
    memory, written = [Token(line, "0")] * _count(settings, "depth"), 0
    for statement in text[start.end() :][: end.start()].split(";"):
        if statement.strip():
            first, words = _mif_words(statement, line, BASES[address_radix], len(memory))
            memory[first : first + len(words)] = words
            if (written := written + len(words)) > 2 * MAX_VALUES:
                raise InputError(f"sets over {2 * MAX_VALUES} words; list each address once")
        line += statement.count("\n")
    return read_block([memory], Notation(radix, _count(settings, "width")).overridden(options))


def _mif_radix(settings: dict[str, str], name: str) -> str:
    if (written := settings.get(name, "hex")) not in _MIF_RADIXES:
        raise InputError(f"its {name.upper()} is '{shortened(written)}'; use BIN, OCT, DEC, UNS or HEX")
    return _MIF_RADIXES[written]


def _mif_words(statement: str, line: int, base: int, depth: int) -> tuple[int, list[Token]]:
    """`a : x y` fills the addresses from a on, and `[a..b] : x y` repeats its words up to b."""
    address, _, data = statement.partition(":")
    line += address.count("\n")
    words, place = tokens_of(data, line), _MIF_ADDRESS.fullmatch(address.strip())
    try:
        ends = [int(end, base) for end in place.groups() if end] if place else []
    except ValueError:
        ends = []
    if not ends or not words:
        raise InputError(f"'{shortened(statement)}' cannot be read; write address : data;", f"line {line}")
    count = ends[1] - ends[0] + 1 if len(ends) == 2 else len(words)
    if not 0 < count <= depth - ends[0]:
        raise InputError(f"is outside the DEPTH of {depth}; correct the address or the depth", f"line {line}")
    return ends[0], [words[index % len(words)] for index in range(count)]


def read_memory(text: str, notation: Notation) -> NumberBlock:
    """What `$readmemh` and `$readmemb` take. Addresses that are skipped hold zero."""
    memory: dict[int, Token] = {}
    address = 0
    for token in tokens_of(without_comments(text, r"//.*|/\*[\s\S]*?(?:\*/|\Z)|#.*")):
        if re.fullmatch(r"@[0-9A-Fa-f]{1,16}", token.text):
            address = int(token.text[1:], 16)
        elif address >= MAX_VALUES:
            raise InputError(f"is past address {MAX_VALUES}; start the taps at 0", f"line {token.line}")
        else:
            memory[address], address = token, address + 1
    if not memory:
        raise InputError("holds no words; give one for each tap")
    if notation.radix == "auto":
        is_binary = all(re.fullmatch(r"[01_]{6,}", token.text) for token in memory.values())
        notation = Notation("binary" if is_binary else "hex", notation.word_bits)
    words = [memory.get(address, Token(1, "0")) for address in range(min(memory), max(memory) + 1)]
    return read_block([words], notation)
