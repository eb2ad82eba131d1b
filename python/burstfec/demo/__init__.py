# SPDX-License-Identifier: GPL-3.0-or-later
"""A file over a simulated bursty DQPSK link, uncoded and through each decoder."""
