# SPDX-License-Identifier: GPL-3.0-or-later
"""What an error trace says about the link that it was measured on."""
