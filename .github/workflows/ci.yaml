name: CI

on:
  push:
    branches: [main]
  pull_request:
  schedule:
    - cron: "17 4 * * 1"
  workflow_dispatch:

permissions:
  contents: read

jobs:
  test:
    runs-on: ubuntu-latest
    timeout-minutes: 40
    steps:
      - uses: actions/checkout@v6
        with:
          fetch-depth: 0 # the regression check runs an earlier commit
      - run: docker build --file envs/Dockerfile --tag netdesign .
      - name: Test, with the Canad instances
        run: >
          docker run --rm --init --volume "$PWD/.git:/history:ro" netdesign
          sh -c "cp -r /history .git && .venv/bin/netdesign fetch all && make test"
      - run: docker run --rm --init --network none netdesign make

  download:
    name: Fetch the Canad instances, and verify the committed designs on them
    if: github.event_name == 'schedule' || github.event_name == 'workflow_dispatch'
    runs-on: ubuntu-latest
    timeout-minutes: 40
    steps:
      - uses: actions/checkout@v6
      - run: docker build --file envs/Dockerfile --tag netdesign .
      - run: docker run --rm --init netdesign sh -c ".venv/bin/netdesign fetch all sndlib && make results"
