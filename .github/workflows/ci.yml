name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: true

jobs:
  check:
    runs-on: ubuntu-latest
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      # Without micromamba, .ci/run leaves out the check of the YODA files.
      - uses: mamba-org/setup-micromamba@v2
        with:
          init-shell: none
      # The toolchain is fixed, since a later clippy has further lints.
      - run: rustup toolchain install 1.95.0 --profile minimal --component clippy,rustfmt && rustup default 1.95.0
      - run: .ci/run
      - name: Build the wheel
        run: target/python/bin/maturin build --release --locked --out dist
      - name: Run the wheel outside the checkout
        working-directory: ${{ runner.temp }}
        run: |
          python -m venv wheel
          wheel/bin/pip install "$GITHUB_WORKSPACE"/dist/*.whl
          wheel/bin/wto run --process "mu- vm~ u d~" --energy 190
      - uses: actions/upload-artifact@v4
        with:
          name: wheel
          path: dist/*.whl
          if-no-files-found: error
