# SPDX-License-Identifier: GPL-3.0-or-later
"""Table-driven convolutional codes: their tables, and the choice of a code."""
