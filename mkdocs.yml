site_name: gr-burstfec
site_dir: build/manual
use_directory_urls: false
theme:
  name: readthedocs
  highlightjs: false
validation:
  anchors: warn
not_in_nav: codes/*
nav:
  - Start:
      - index.md
      - install.md
      - grc-tutorial.md
      - on-the-air.md
      - choosing.md
  - Codes:
      - specs.md
      - block-codes.md
      - burst-codes.md
      - convolutional.md
      - iterative.md
      - ldpc.md
      - codes/index.md
  - Using them:
      - blocks.md
      - link.md
      - standards.md
      - recordings.md
      - own-modulator.md
      - packet-format.md
      - python.md
      - commands.md
      - channels.md
      - formats.md
      - performance.md
  - Developing:
      - architecture.md
      - adding-a-code.md
