# Written by tools/generate.py; change it there.
id: burstfec_deframer
label: Deframer
category: '[Burst FEC]/5 Receive a standard'
flags: [python]
parameters:
- id: type
  label: Input
  dtype: enum
  default: b
  options: [b, f]
  option_labels: [Hard bits, Soft values]
  option_attributes:
    dtype: [byte, float]
    soft: ['False', 'True']
- id: standard
  label: Standard
  dtype: enum
  default: rds
  options: [rds, gsm_bcch, ccsds, ao40, ax100, meteor, dabplus, dab_fic, pocsag, dvb, p25, tetra, packet, own]
  option_labels: [rds, gsm_bcch, ccsds, ao40, ax100, meteor, dabplus, dab_fic, pocsag, dvb, p25, tetra, packet, Your Own]
- id: rds_burst
  label: Burst
  dtype: raw
  default: '''auto'''
  hide: ${ 'none' if standard == 'rds' else 'all' }
- id: gsm_bcch_burst
  label: Burst
  dtype: int
  default: '12'
  hide: ${ 'none' if standard == 'gsm_bcch' else 'all' }
- id: gsm_bcch_training
  label: Training
  dtype: int
  default: '0'
  hide: ${ 'none' if standard == 'gsm_bcch' else 'all' }
- id: ccsds_frame_size
  label: Frame Size
  dtype: raw
  default: '''auto'''
  hide: ${ 'none' if standard == 'ccsds' else 'all' }
- id: ccsds_dual
  label: Dual
  dtype: bool
  default: 'True'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
  hide: ${ 'none' if standard == 'ccsds' else 'all' }
- id: ccsds_differential
  label: Differential
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
  hide: ${ 'none' if standard == 'ccsds' else 'all' }
- id: ccsds_polys
  label: Polys
  dtype: enum
  default: 79,-109
  options: ['79,-109', '-109,79', '79,109', '109,79', '109,-79', '-79,109']
  option_labels: ['79,-109', '-109,79', '79,109', '109,79', '109,-79', '-79,109']
  hide: ${ 'none' if standard == 'ccsds' else 'all' }
- id: ccsds_depth
  label: Depth
  dtype: int
  default: '1'
  hide: ${ 'none' if standard == 'ccsds' else 'all' }
- id: ccsds_conv
  label: Conv. Rate
  dtype: enum
  default: 1/2
  options: [1/2, 2/3, 3/4, 5/6, 7/8, none]
  option_labels: [1/2, 2/3, 3/4, 5/6, 7/8, none]
  hide: ${ 'none' if standard == 'ccsds' else 'all' }
- id: ccsds_rs
  label: Reed-Solomon
  dtype: enum
  default: '223'
  options: ['223', '239', none]
  option_labels: ['223', '239', none]
  hide: ${ 'none' if standard == 'ccsds' else 'all' }
- id: ccsds_scramble
  label: Scramble
  dtype: enum
  default: '8'
  options: ['8', '17', none]
  option_labels: ['8', '17', none]
  hide: ${ 'none' if standard == 'ccsds' else 'all' }
- id: ccsds_ldpc
  label: LDPC Rate
  dtype: enum
  default: none
  options: [none, 1/2, 2/3, 4/5]
  option_labels: [none, 1/2, 2/3, 4/5]
  hide: ${ 'none' if standard == 'ccsds' else 'all' }
- id: ao40_short
  label: Short
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
  hide: ${ 'none' if standard == 'ao40' else 'all' }
- id: ax100_sync
  label: Sync
  dtype: hex
  default: '0x930b51de'
  hide: ${ 'none' if standard == 'ax100' else 'all' }
- id: ax100_scramble
  label: Scramble
  dtype: bool
  default: 'True'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
  hide: ${ 'none' if standard == 'ax100' else 'all' }
- id: ax100_mode
  label: Mode
  dtype: enum
  default: golay
  options: [golay, rs]
  option_labels: [golay, rs]
  hide: ${ 'none' if standard == 'ax100' else 'all' }
- id: meteor_interleaved
  label: Interleaved
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
  hide: ${ 'none' if standard == 'meteor' else 'all' }
- id: meteor_differential
  label: Differential
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
  hide: ${ 'none' if standard == 'meteor' else 'all' }
- id: dabplus_s
  label: S
  dtype: raw
  default: '''auto'''
  hide: ${ 'none' if standard == 'dabplus' else 'all' }
- id: pocsag_errors
  label: Errors
  dtype: raw
  default: '''auto'''
  hide: ${ 'none' if standard == 'pocsag' else 'all' }
- id: p25_nac
  label: NAC
  dtype: hex
  default: '0x293'
  hide: ${ 'none' if standard == 'p25' else 'all' }
- id: packet_spec
  label: Spec
  dtype: string
  default: conv(octal=[561, 753]) | golden()
  hide: ${ 'none' if standard == 'packet' else 'all' }
- id: packet_sync
  label: Sync
  dtype: string
  default: '0xf4264b8e'
  hide: ${ 'none' if standard == 'packet' else 'all' }
- id: file
  label: File
  dtype: file_open
  default: ''
  hide: ${ 'none' if standard == 'own' else 'all' }
- id: settings
  label: Settings
  dtype: raw
  default: '{}'
  hide: ${ 'none' if standard == 'own' else 'all' }
- id: drop_failed
  label: Drop Failed
  dtype: bool
  default: 'False'
  options: ['False', 'True']
  option_labels: ['No', 'Yes']
- id: check
  label: Settings
  dtype: ${ __import__('gnuradio.burstfec').burstfec.standards.catalog.check_fields(vars()) }
  default: '0'
  hide: all
inputs:
- domain: stream
  dtype: ${type.dtype}
outputs:
- domain: message
  id: out
templates:
  imports: from gnuradio import burstfec
  make: |-
    burstfec.deframer(
    % if standard == 'own':
        ${file}, ${type.soft}, ${drop_failed}, **${settings}
    % elif standard == 'rds':
        'rds', ${type.soft}, ${drop_failed}, burst=${rds_burst}
    % elif standard == 'gsm_bcch':
        'gsm_bcch', ${type.soft}, ${drop_failed}, burst=${gsm_bcch_burst}, training=${gsm_bcch_training}
    % elif standard == 'ccsds':
        'ccsds', ${type.soft}, ${drop_failed}, frame_size=${ccsds_frame_size}, dual=${ccsds_dual}, differential=${ccsds_differential}, polys='${ccsds_polys}', depth=${ccsds_depth}, conv='${ccsds_conv}', rs='${ccsds_rs}', scramble='${ccsds_scramble}', ldpc='${ccsds_ldpc}'
    % elif standard == 'ao40':
        'ao40', ${type.soft}, ${drop_failed}, short=${ao40_short}
    % elif standard == 'ax100':
        'ax100', ${type.soft}, ${drop_failed}, sync=${ax100_sync}, scramble=${ax100_scramble}, mode='${ax100_mode}'
    % elif standard == 'meteor':
        'meteor', ${type.soft}, ${drop_failed}, interleaved=${meteor_interleaved}, differential=${meteor_differential}
    % elif standard == 'dabplus':
        'dabplus', ${type.soft}, ${drop_failed}, s=${dabplus_s}
    % elif standard == 'dab_fic':
        'dab_fic', ${type.soft}, ${drop_failed}
    % elif standard == 'pocsag':
        'pocsag', ${type.soft}, ${drop_failed}, errors=${pocsag_errors}
    % elif standard == 'dvb':
        'dvb', ${type.soft}, ${drop_failed}
    % elif standard == 'p25':
        'p25', ${type.soft}, ${drop_failed}, nac=${p25_nac}
    % elif standard == 'tetra':
        'tetra', ${type.soft}, ${drop_failed}
    % elif standard == 'packet':
        'packet', ${type.soft}, ${drop_failed}, spec=${packet_spec}, sync=${packet_sync}
    % endif
    )
documentation: |-
  Finds and decodes a standard's frames, from any starting point and after slips.
  Each goes out as a PDU, with pos and status in its metadata. The data of a frame
  whose status is failed cannot be trusted. Bytes hold one bit each. Soft values
  are floats of any scale: positive means 1, and 0 means erased.

  rds: FM Radio Data System: (26,16) blocks of 2 bytes. burst: Longest burst to
  correct always; auto goes by the odds.

  gsm_bcch: GSM broadcast control channel, from aligned groups of four 148-bit
  bursts. burst: Longest burst that the Fire code corrects. training: The training
  sequence that the framer sends.

  ccsds: CCSDS telemetry: Reed-Solomon (255,223) inside the K=7 convolutional
  code, or its variants. frame_size: Data bytes in a frame. Left out, as many as
  the code holds. dual: Reed-Solomon symbols are in the dual basis. differential:
  A 1 is a change, ahead of the convolutional code. polys: Order and inversion of
  the two coded bits. Punctured rates invert neither. depth: Interleaved Reed-
  Solomon words. conv: The rate of the convolutional code. rs: Data bytes in a
  Reed-Solomon word: 223 is E=16, and 239 is E=8. scramble: Bits in the
  scrambler's register. ldpc: The rate of an LDPC code in place of the other two,
  for frames of 128 or 512 bytes.

  ao40: AO-40 and FUNcube telemetry: Reed-Solomon (160,128), K=7 and a block
  interleaver. short: Frames of 128 bytes, as SMOG-P sends, in place of 256.

  ax100: GomSpace AX100: a length and a Reed-Solomon block. sync: The 32-bit sync
  word. scramble: The mode's scrambler is on. mode: The radio's ASM+Golay or Reed-
  Solomon mode.

  meteor: Meteor-M LRPT: 892-byte CCSDS frames, from soft values that alternate I
  and Q. interleaved: The 80k mode, with its convolutional interleaver.
  differential: On each rail a 1 is a change, as from Meteor-M N2-2.

  dabplus: DAB+ audio superframes, from a sub-channel after Viterbi decoding and
  descrambling. s: The bit rate over 8 kbit/s. Left out, it is found by trial.

  dab_fic: DAB fast information channel: blocks of three 32-byte units.

  pocsag: POCSAG paging: 32-bit BCH words, in batches of sixteen. errors: Most
  errors to correct always; auto goes by the odds.

  dvb: DVB-S, -C and -T outer code: 188-byte transport packets.

  p25: P25 phase 1 control channel: trunking signalling blocks of 12 bytes. nac:
  The network access code that the framer sends.

  tetra: TETRA downlink control channels: sync, half-slot and full-slot blocks.

  packet: Packets of 1 to 65,535 bytes under any code, for any modulator. spec:
  The code. Both ends need the same. sync: 16 to 64 zeros and ones, or hexadecimal
  digits after 0x.

  Your Own: File is a Python file that sets STANDARD, and Settings is a dictionary
  of its settings. The manual's page on standards has an example.
file_format: 1
