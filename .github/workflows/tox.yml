name: tox

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  tox:
    name: ${{ matrix.env }} on ${{ matrix.os }}
    runs-on: ${{ matrix.os }}-latest
    timeout-minutes: 45
    strategy:
      fail-fast: false
      matrix:
        include:
          - { os: ubuntu, env: py311, python: "3.11" }
          - { os: ubuntu, env: py312, python: "3.12" }
          - { os: ubuntu, env: py313, python: "3.13" }
          - { os: ubuntu, env: py314, python: "3.14" }
          - { os: ubuntu, env: py315, python: "3.15" }
          - { os: windows, env: py313, python: "3.13" }
          - { os: macos, env: py313, python: "3.13" }
          - { os: ubuntu, env: lowest, python: "3.11" }
          - { os: ubuntu, env: tsplib95, python: "3.12" }
          - { os: ubuntu, env: bounds, python: "3.12" }
          - { os: ubuntu, env: lint, python: "3.12" }
          - { os: ubuntu, env: types, python: "3.12" }
          - { os: ubuntu, env: docs, python: "3.12" }
    env:
      DEACO_DATA: ${{ github.workspace }}/tsplib/archives/problems
    steps:
      # On Windows, git would change the line ends of instances and fixtures.
      - run: git config --global core.autocrlf false
      - uses: actions/checkout@v7
        with:
          path: main
          persist-credentials: false
      # The copy of TSPLIB that the catalogue downloads from
      - uses: actions/checkout@v7
        with:
          repository: rhgrant10/tsplib95
          ref: 57e73472ac2bdf64562b0c1cafa058395591da0a
          sparse-checkout: archives/problems
          path: tsplib
          persist-credentials: false
      - uses: actions/setup-python@v7
        with:
          python-version: ${{ matrix.python }}
      - run: python -m pip install tox
      - run: tox run -e ${{ matrix.env }} --skip-missing-interpreters false
        working-directory: main
