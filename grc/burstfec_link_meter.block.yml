# Written by tools/generate.py; change it there.
id: burstfec_link_meter
label: Link Meter
category: '[Burst FEC]/3 Send over a radio link'
flags: [python]
parameters:
- id: trace
  label: Trace File
  dtype: file_save
  default: ''
- id: force
  label: Replace File
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
  hide: ${ 'none' if trace else 'all' }
- id: guard
  label: Guard (bits)
  dtype: int
  default: '64'
  hide: part
- id: panel
  label: Qt Panel
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
- id: gui_hint
  label: GUI Hint
  dtype: gui_hint
  default: ''
  hide: ${ 'part' if panel else 'all' }
inputs:
- domain: message
  id: in
outputs:
- domain: message
  id: out
  optional: true
asserts: ['${ guard > 0 }']
templates:
  imports: from gnuradio import burstfec
  make: |-
    burstfec.link_meter(${trace}, ${force}, ${guard})
    % if str(panel) == 'True':
    self._${id}_win = self.${id}.panel()
    ${gui_hint() % ('self._%s_win' % id)}
    % endif
documentation: |-
  Measures a link from the status port of a Link Receiver: frame loss, Es/N0 and
  the margin left, echoes, carriers, the error rate before and after decoding, and
  the lengths of bursts and gaps. A burst ends after Guard clean bits.

  In a QT GUI flowgraph, the Qt Panel shows them live with a picture of the
  channel, and has a reset. They also leave as a dictionary after each frame. The
  Trace File is for burstfec advise.
file_format: 1
