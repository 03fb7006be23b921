name: Checks

on:
  push:
    branches: [main]
  pull_request:
  # Advisories appear without any change to the code.
  schedule:
    - cron: "17 5 * * 1"

permissions:
  contents: read

jobs:
  run:
    if: github.event_name != 'schedule'
    runs-on: ubuntu-latest
    timeout-minutes: 90
    container:
      # Debian 12, with the oldest Rust that meshbed supports.
      image: rust:1.95-bookworm
      # The tests create namespaces and mounts. They also wait for orphaned processes to end, which needs an init.
      options: --privileged --init
    steps:
      - uses: actions/checkout@v4
        with:
          # .ci/compatibility reads the last release from the history.
          fetch-depth: 0
      - uses: actions/setup-node@v4
        with:
          node-version: 22
      - run: git config --global --add safe.directory "$GITHUB_WORKSPACE"
      - run: rustup component add clippy rustfmt
      - run: .ci/run

  advisories:
    runs-on: ubuntu-latest
    timeout-minutes: 15
    steps:
      - uses: actions/checkout@v4
      - run: rustup default 1.95
      - run: .ci/dependencies advisories
