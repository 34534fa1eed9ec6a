name: Wheels

on:
  push:
    branches: [main]
    tags: ["v*"]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: true

jobs:
  sdist:
    name: Lint, tests and the sdist
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v6
        with:
          persist-credentials: false
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - run: .ci/run
      - uses: actions/upload-artifact@v6
        with:
          name: sdist
          path: dist/*.tar.gz
          if-no-files-found: error

  # pyproject.toml says what is built and how it is tested. Every runner builds for itself.
  wheels:
    name: ${{ matrix.platform }}
    runs-on: ${{ matrix.runner }}
    strategy:
      fail-fast: false
      matrix:
        include:
          - { platform: manylinux_x86_64, runner: ubuntu-24.04 }
          - { platform: musllinux_x86_64, runner: ubuntu-24.04 }
          - { platform: manylinux_aarch64, runner: ubuntu-24.04-arm }
          - { platform: musllinux_aarch64, runner: ubuntu-24.04-arm }
          - { platform: macosx_x86_64, runner: macos-15-intel }
          - { platform: macosx_arm64, runner: macos-latest }
          - { platform: win_amd64, runner: windows-latest }
    steps:
      - uses: actions/checkout@v6
        with:
          persist-credentials: false
      - uses: actions/setup-python@v6
        with:
          python-version: "3.13"
      - run: python -m pip install "cibuildwheel>=4.4,<5"
      - run: python -m cibuildwheel --output-dir wheelhouse
        env:
          CIBW_BUILD: cp3{11,12,13,14,15}-${{ matrix.platform }}
      - uses: actions/upload-artifact@v6
        with:
          name: wheel-${{ matrix.platform }}
          path: wheelhouse/*.whl
          if-no-files-found: error

  # Each target builds liblargeclaims, and checks it on every vector path that the runner has.
  library:
    name: liblargeclaims for ${{ matrix.platform }}
    runs-on: ${{ matrix.runner }}
    strategy:
      fail-fast: false
      matrix:
        include:
          - { platform: linux_x86_64, runner: ubuntu-24.04, target: check-library }
          - { platform: linux_aarch64, runner: ubuntu-24.04-arm, target: check-library }
          - { platform: musl_x86_64, runner: ubuntu-24.04, target: check-musl, packages: musl-tools }
          - { platform: musl_aarch64, runner: ubuntu-24.04-arm, target: check-musl, packages: musl-tools }
          - { platform: macosx_x86_64, runner: macos-15-intel, target: check-library }
          - { platform: macosx_arm64, runner: macos-latest, target: check-library }
          - platform: win_amd64
            runner: ubuntu-24.04
            target: check-windows
            packages: gcc-mingw-w64-x86-64 wine wine64
    steps:
      - uses: actions/checkout@v6
        with:
          persist-credentials: false
      - uses: actions/setup-python@v6
        with:
          python-version: "3.13"
      - if: matrix.packages
        run: sudo apt-get update && sudo apt-get install --yes ${{ matrix.packages }}
      - run: make ${{ matrix.target }}
      # An archive, because an artifact keeps no symbolic links.
      - run: tar -czf liblargeclaims-${{ matrix.platform }}.tar.gz -C build/${{ matrix.target }} .
      - uses: actions/upload-artifact@v6
        with:
          name: liblargeclaims-${{ matrix.platform }}
          path: liblargeclaims-*.tar.gz
          if-no-files-found: error
