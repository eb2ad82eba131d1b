# SPDX-License-Identifier: GPL-3.0-or-later
"""What blocks and long jobs need in order to run."""

from .grc_checks import check_channel, check_code

__all__ = ["check_channel", "check_code"]
