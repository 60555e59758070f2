"""Messages name keys as a spec file does; the window names them as its fields do."""

from __future__ import annotations

import re
from functools import cache

from vdfstudio.core.table import Table, nested_table
from vdfstudio.gui.widgets.labels import sentence

# Keys of one word already read as prose.
_KEY = re.compile(
    r"(?:(?:discrete|hardware|task)\.)?\b([a-z]+(?:_[a-z]+)+)\b|(?:discrete|hardware|task)\.([a-z]+)"
)


@cache
def _labels(model: type[Table]) -> dict[str, str]:
    labels: dict[str, str] = {}
    for name, info in model.model_fields.items():
        labels |= _labels(nested) if (nested := nested_table(info)) else {name: info.title or name}
    return labels


def window_sentence(message: object, model: type[Table]) -> str:
    labels = _labels(model)

    def label(key: re.Match[str]) -> str:
        return labels.get(key[1] or key[2], key[0])

    return sentence(_KEY.sub(label, str(message)))
