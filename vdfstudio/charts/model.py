"""The old home of `core.chart`."""

from vdfstudio.core.chart import *  # noqa: F403
