# Written by tools/generate.py; change it there.
id: burstfec_error_meter
label: BER Meter
category: '[Burst FEC]/1 Compare codes'
flags: [python]
parameters:
- id: names
  label: Names
  dtype: raw
  default: '[''Decoded'']'
- id: taps
  label: Channel Taps
  dtype: raw
  default: '{}'
  hide: ${ 'none' if taps else 'part' }
- id: packed
  label: Packed
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
  hide: ${ 'none' if packed else 'part' }
- id: window
  label: Lately (bits)
  dtype: int
  default: '1000000'
  hide: part
- id: max_delay
  label: Max. Delay (bits)
  dtype: int
  default: '2097152'
  hide: part
- id: panel
  label: Qt Panel
  dtype: bool
  default: 'True'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
- id: gui_hint
  label: GUI Hint
  dtype: gui_hint
  default: ''
  hide: ${ 'part' if panel else 'all' }
inputs:
- domain: stream
  dtype: byte
  label: sent
- domain: stream
  dtype: byte
  label: decoded
  multiplicity: ${ 1 if isinstance(names, str) else max(1, len(names or ())) }
- domain: stream
  dtype: byte
  label: encoded
  multiplicity: ${ len(taps) if taps and isinstance(taps, dict) else 1 }
  hide: ${ not taps }
- domain: stream
  dtype: byte
  label: received
  multiplicity: ${ len(taps) if taps and isinstance(taps, dict) else 1 }
  hide: ${ not taps }
outputs: []
asserts:
- '${ isinstance(names, str) or 0 < len(names) == len({name + '''' for name in names}) # Give each decoded stream a name of its own, in quotes }'
- '${ not taps or isinstance(taps, dict) and set(taps) <= set([names] if isinstance(names, str) else names) # Give some of the Names, each with its spec }'
- ${ 1000 <= window <= 1000000000000000 }
- ${ 0 <= max_delay <= 16777216 }
templates:
  imports: from gnuradio import burstfec
  make: |-
    burstfec.error_meter(${names}, ${packed}, ${window}, ${max_delay}, verbose=not ${panel}, taps=${taps})
    % if str(panel) == 'True':
    self._${id}_win = self.${id}.panel()
    ${gui_hint() % ('self._%s_win' % id)}
    % endif
documentation: |-
  The bit error rate of one or more codes, with its 95% interval: overall, and
  over the last bits. With no errors it gives an upper bound. Connect what was
  sent, and a decoded stream for each of the Names. Bytes hold one bit each, or
  eight when Packed.

  It finds the delay of each stream by itself, either way, and again after a slip.
  While a stream does not match, it says so and counts nothing.

  The Qt Panel shows the rates over time and where the errors fall, and has a
  reset. Behind a Coded Channel, it also shows the errors on the channel and after
  the deinterleaver. Turn the panel off in a flowgraph with no GUI: the readings
  are then printed.

  For those two rows with an encoder and a decoder of your own, give their spec in
  Channel Taps, as in {'Decoded': 'conv(polys=[79, 109]) | matrix(rows=32,
  cols=64)'}. Then connect the bits that enter the channel to encoded, and those
  that leave it to received.
file_format: 1
