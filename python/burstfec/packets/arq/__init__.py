# SPDX-License-Identifier: GPL-3.0-or-later
"""Reliable, ordered packets over a two-way link, by selective repeat.

Only block.py knows GNU Radio. The rest is a state machine that is told the time.
"""
