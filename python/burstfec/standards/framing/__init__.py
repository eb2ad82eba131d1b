# SPDX-License-Identifier: GPL-3.0-or-later
"""What the standards share: markers, the synchroniser and the kinds of frame."""
