# SPDX-License-Identifier: GPL-3.0-or-later
"""Codes, coders and channels on arrays: the only Python that opens a chain."""
