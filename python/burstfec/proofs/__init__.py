# SPDX-License-Identifier: GPL-3.0-or-later
"""Proofs, bounds and searches."""
