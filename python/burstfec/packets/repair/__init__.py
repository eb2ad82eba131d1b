# SPDX-License-Identifier: GPL-3.0-or-later
"""A file over a one-way link, as packets of which any large enough set rebuilds it."""
