"""Moved to `response.metric_keys`."""

from vdfstudio.structures.allpass.response.metric_keys import *  # noqa: F403
