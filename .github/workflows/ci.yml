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
  test:
    runs-on: ubuntu-24.04
    timeout-minutes: 45
    container:
      # It has Python 3.11, for make test-jazzy, and a Chromium that is not a snap.
      image: debian:12
      # Tests make network namespaces, and Fast DDS needs more shared memory than a container's default.
      options: --privileged --init --shm-size 2g
    env:
      DEBIAN_FRONTEND: noninteractive
      LANG: C.UTF-8
    steps:
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
      - run: .ci/run
