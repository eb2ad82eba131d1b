# SPDX-License-Identifier: GPL-3.0-or-later
"""Recovery of lost packets."""
