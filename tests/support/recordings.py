# SPDX-License-Identifier: GPL-3.0-or-later
"""Commands run in this process, and signals made with SciPy alone."""

from fractions import Fraction

import numpy as np
from gnuradio.burstfec.cli import main
from scipy import signal

from .link import noise


def command_runner(capsys):
    """A function that runs a command, checks its exit status and returns what it printed."""

    def run(*arguments, expect=0):
        words = arguments[0].split() if len(arguments) == 1 else map(str, arguments)
        status, printed = main(list(words)), capsys.readouterr()
        assert status == expect, printed.err
        return printed

    return run


def recorded(samples, rate, new_rate, offset=0, noise_power=1e-3):
    """What a receiver at `new_rate` would save of a signal that lies `offset` from its centre."""
    ratio = Fraction(new_rate / rate).limit_denominator(1000)
    heard = signal.resample_poly(np.pad(samples, 3000), ratio.numerator, ratio.denominator)
    heard = heard * np.exp(2j * np.pi * offset / new_rate * np.arange(len(heard)))
    return (heard + noise(len(heard), noise_power)).astype(np.complex64)


def nrz(bits, sps):
    """Levels of -1 and 1 with rounded edges, as a discriminator gives for FSK."""
    levels = np.repeat(np.asarray(bits) * 2.0 - 1, sps)
    window = signal.windows.gaussian(2 * sps + 1, sps / 4)
    return np.convolve(levels, window / window.sum(), "same")


def fsk(bits, sps, index=1.0):
    return 0.5 * np.exp(1j * np.pi * index / sps * np.cumsum(nrz(bits, sps)))


def psk(symbols, sps):
    """With pulses whose spectrum falls off around half the symbol rate."""
    taps = signal.firwin(8 * sps + 1, 1.2 / sps)
    return 0.4 * sps * signal.upfirdn(taps, np.asarray(symbols, complex), sps)
