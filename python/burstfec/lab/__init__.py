# SPDX-License-Identifier: GPL-3.0-or-later
"""Codes side by side in a flowgraph: the BER meter, its panel, and a code over a channel."""
