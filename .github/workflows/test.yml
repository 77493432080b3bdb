name: test

on:
  push:
  pull_request:

permissions:
  contents: read

jobs:
  test:
    runs-on: ubuntu-latest
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v7
        with:
          python-version: "3.11"
      - uses: mamba-org/setup-micromamba@v3
      - run: bash .ci/run

  # A short check of the commands that docs/commands.md gives for a computer without make.
  without-make:
    strategy:
      fail-fast: false
      matrix:
        os: [windows-latest, macos-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v7
        with:
          python-version: "3.11"
      - run: python -m pip install --requirement requirements.lock
      - run: python -m pip install --no-deps --no-build-isolation --editable .
      - run: >-
          python -m pytest -q tests/core/test_channel.py tests/core/test_rates.py
          tests/core/test_binding_and_pairing.py
      - run: nomavlc run --if-stale fig02 fig05
