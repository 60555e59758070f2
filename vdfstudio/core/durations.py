"""Lengths of time as people read them."""

from __future__ import annotations


def duration_text(seconds: float) -> str:
    """Such as "0.16 s", "4.2 s", "38 s", "2 min 10 s" or "1 h 5 min"."""
    if round(seconds, 1) < 10:
        return f"{max(seconds, 0.01):.{2 if round(seconds, 2) < 1 else 1}f} s"
    minutes, rest = divmod(round(seconds), 60)
    if minutes >= 60:
        return f"{minutes // 60} h {minutes % 60} min"
    return f"{minutes} min {rest} s" if minutes else f"{rest} s"
