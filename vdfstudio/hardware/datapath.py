"""Moved to core."""

from vdfstudio.core.datapath import INPUT as INPUT
from vdfstudio.core.datapath import Datapath as Datapath
from vdfstudio.core.datapath import DelaySweep as DelaySweep
from vdfstudio.core.datapath import Stage as Stage
