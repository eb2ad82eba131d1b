# SPDX-License-Identifier: GPL-3.0-or-later
"""What blocks and long jobs need in order to run."""
