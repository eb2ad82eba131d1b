site_name: gr-burstfec
site_dir: build/manual
use_directory_urls: false
theme:
  name: readthedocs
  highlightjs: false
validation:
  anchors: warn
  omitted_files: warn
not_in_nav: codes/*
nav:
  - Start:
      - index.md
      - install.md
      - grc-tutorial.md
      - choosing.md
      - papers.md
  - Sending and receiving:
      - link.md
      - long-outages.md
      - on-the-air.md
      - own-modulator.md
      - standards.md
      - recordings.md
      - demodulator.md
  - Codes:
      - specs.md
      - block-codes.md
      - burst-codes.md
      - soft-decoding.md
      - convolutional.md
      - iterative.md
      - ldpc.md
      - codes/index.md
  - Reference:
      - blocks.md
      - python.md
      - commands.md
      - channels.md
      - formats.md
      - air-formats.md
      - packet-format.md
      - performance.md
  - Developing:
      - architecture.md
      - adding-a-code.md
