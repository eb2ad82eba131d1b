# SPDX-License-Identifier: GPL-3.0-or-later
"""Fills in what the user of tx left open, to suit the destination."""

from __future__ import annotations

from dataclasses import replace

from ..iq.raw import AUDIO
from ..iq.sound_files import FASTEST_SOUND_CARD, is_sound_name, nearest_rate
from ..iq.source import Tuning
from ..link.speeds import WIDTH, Speeds, audio_carrier

# An offset up to here puts a carrier into a sound file's audio. Further out it is I and Q.
_HIGHEST_CARRIER = 20e3
_VOICE_CHANNEL = 4e3


def _takes_audio(name: str, tuning: Tuning, speeds: Speeds) -> bool:
    if tuning.format or not is_sound_name(name):
        return tuning.format == AUDIO
    if tuning.offset is not None:
        return 0 < tuning.offset <= _HIGHEST_CARRIER
    if not (speeds.baud or speeds.sps):
        return False
    baud = speeds.settled()[1]
    highest = audio_carrier(baud) + WIDTH * baud / 2
    return (
        highest <= _VOICE_CHANNEL
        and 2 * highest <= speeds.settled(audio=True)[0] <= FASTEST_SOUND_CARD
    )


def settled(name: str, tuning: Tuning, speeds: Speeds) -> tuple[Tuning, float, float]:
    """The tuning, the sample rate and the symbol rate for the destination `name`."""
    audio = _takes_audio(name, tuning, speeds)
    rate, baud = speeds.settled(audio=audio)
    if not (speeds.rate or (speeds.baud and speeds.sps)):
        rate = max(nearest_rate(name, rate), 0 if speeds.sps else 2 * baud)
        baud = rate / speeds.sps if speeds.sps else baud
    if audio:
        offset = audio_carrier(baud) if tuning.offset is None else tuning.offset
        tuning = replace(tuning, format=AUDIO, offset=offset)
    return tuning, rate, baud
