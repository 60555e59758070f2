"""What the names of arrays, columns and constants say about them."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterable

_USUAL = {"coefficients", "coeffs", "coefs", "coeff", "coef", "taps", "h", "b", "c", "num", "numerator"}
_TELLING = re.compile(r"(?i)coef|tap|fir(?!st)|filt|kernel|weight|farrow|lpf|hpf|bpf|interp|(?:^|_)h(?:_|$)")
_WHOLE = re.compile(
    r"(?i)^(?!.*(?:num|len|size|count|sum|idx|^n))(?:.*(?:coef|taps|kernel|full|sym)|h_?\w{0,4}$)"
)
_SECTIONS = re.compile(r"(?i)(?<![a-z])sos|biquad|iir")
# The word that marks each of a pair, the other words of whose names are the same.
_RECURSIVE_PAIRS = (("b", "a"), ("num", "den"), ("numerator", "denominator"), ("feedforward", "feedback"))
_COMPLEX_PAIRS = (("re", "im"), ("real", "imag"), ("real", "imaginary"), ("i", "q"))


def is_usual(name: str) -> bool:
    return name.lower().partition("@")[0].rpartition(".")[2] in _USUAL


def suggests_taps(name: str) -> bool:
    return is_usual(name) or _TELLING.search(name) is not None


def names_a_whole(name: str) -> bool:
    """Whether an array that is made from another is, by its name, the filter rather than a use of it."""
    return is_usual(name) or _WHOLE.search(name) is not None


def names_sections(name: str) -> bool:
    return _SECTIONS.search(name) is not None


def _words(name: str) -> tuple[str, ...]:
    """`bCoeffs`, `B_COEFFS` and `b1` all start with the word b. Numbers are left out."""
    return tuple(word.lower() for word in re.findall(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+", name))


def _pair(names: Iterable[str], pairs: tuple[tuple[str, str], ...]) -> tuple[str, str] | None:
    known = {_words(name): name for name in reversed(list(names))}
    for words, name in known.items():
        for first, second in pairs:
            partner = tuple(second if word == first else word for word in words)
            if partner != words and partner in known:
                return name, known[partner]
    return None


def recursive_pair(names: Iterable[str]) -> tuple[str, str] | None:
    """A numerator and its denominator, such as `b` and `a`. With a `c` too, they are just letters."""
    names = list(names)
    return None if _pair(names, (("b", "c"),)) else _pair(names, _RECURSIVE_PAIRS)


def complex_pair(names: Iterable[str]) -> tuple[str, str] | None:
    return _pair(names, _COMPLEX_PAIRS)


def numbered_series(names: Iterable[str]) -> dict[str, dict[tuple[int, ...], str]]:
    """Names that differ only in their numbers, by the pattern that they share, such as `coeff#`."""
    series: dict[str, dict[tuple[int, ...], str]] = defaultdict(dict)
    for name in names:
        if "@" not in name and (numbers := re.findall("[0-9]{1,6}", name)):
            series[re.sub("[0-9]{1,6}", "#", name)][tuple(map(int, numbers))] = name
    return {pattern: _varying(members) for pattern, members in series.items() if len(members) > 1}


def _varying(members: dict[tuple[int, ...], str]) -> dict[tuple[int, ...], str]:
    """Without the numbers that all share, such as the 15 of `c0_q15`; in order."""
    places = [place for place, numbers in enumerate(zip(*members, strict=False)) if len(set(numbers)) > 1]
    return {tuple(numbers[place] for place in places): name for numbers, name in sorted(members.items())}


def counts_up(members: Iterable[tuple[int, ...]]) -> bool:
    numbers = list(members)
    return any(numbers == [(first + step,) for step in range(len(numbers))] for first in (0, 1))
