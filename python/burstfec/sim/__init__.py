# SPDX-License-Identifier: GPL-3.0-or-later
"""Simulation of codes over channels."""
