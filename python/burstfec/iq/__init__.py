# SPDX-License-Identifier: GPL-3.0-or-later
"""Recordings and radios, as one kind of source and sink."""
