# SPDX-License-Identifier: GPL-3.0-or-later
"""A whole DQPSK link, over the engines of lib/link. docs/air-formats.md states what is sent."""

from ..burstfec_python import link_blocks
from ..burstfec_python.link import NAMED_MODES

DEFAULT_SPEC = link_blocks.DEFAULT_SPEC
MODES = (*NAMED_MODES, "custom")
"""From the slowest. The last takes any spec."""
USUAL_SEARCH = 0.25
"""How far off tune, in symbol rates, a receiver looks at no extra cost."""
MOST_SPS = 256
