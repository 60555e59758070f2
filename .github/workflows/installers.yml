name: Installers

on:
  push:
    tags: ["v*"]
  pull_request:
    paths: ["packaging/**", "pyproject.toml", ".github/workflows/installers.yml"]
  workflow_dispatch:

permissions:
  contents: read

jobs:
  build:
    strategy:
      fail-fast: false
      matrix:
        include:
          # The package needs the builder's C library or a newer one, so Linux builds in an older Debian.
          - { os: ubuntu-latest, container: "python:3.11-bookworm" }
          - { os: windows-latest, container: "" }
          - { os: macos-latest, container: "" }
    runs-on: ${{ matrix.os }}
    container: ${{ matrix.container }}
    timeout-minutes: 40
    steps:
      - uses: actions/checkout@v6
      - uses: actions/setup-python@v6
        if: runner.os != 'Linux'
        with:
          python-version: "3.11"

      - name: Install NSIS
        if: runner.os == 'Windows'
        run: choco install nsis --yes --no-progress

      # As root the script installs the system packages without asking.
      - name: Build, install, self-test and remove on Linux
        if: runner.os == 'Linux'
        run: |
          python3 packaging/bootstrap.py installer
          apt-get install --yes ./dist/*.deb
          env -i /usr/bin/vdfstudio self-test
          apt-get remove --yes vdfstudio
          test ! -e /opt/vdfstudio

      - name: Build, install, self-test and remove on Windows
        if: runner.os == 'Windows'
        run: |
          $PSNativeCommandUseErrorActionPreference = $true
          python packaging/bootstrap.py installer
          Start-Process -Wait (Get-Item dist/*-setup.exe).FullName -ArgumentList /S
          $folder = "$env:LOCALAPPDATA\Programs\VDF Studio"
          & "$folder\vdfstudio.exe" self-test
          $window = Start-Process -Wait -PassThru "$folder\vdfstudio-window.exe" -ArgumentList self-test
          if ($window.ExitCode) { throw "The windowed program failed its self-test" }
          Start-Process -Wait "$folder\uninstall.exe" -ArgumentList /S
          if (Test-Path "$folder\_internal") { throw "The uninstaller left the program behind" }

      - name: Build, mount and self-test on macOS
        if: runner.os == 'macOS'
        run: |
          python packaging/bootstrap.py installer
          hdiutil attach -nobrowse -mountpoint "$RUNNER_TEMP/image" dist/*.dmg
          env -i "$RUNNER_TEMP/image/VDF Studio.app/Contents/MacOS/vdfstudio" self-test
          hdiutil detach "$RUNNER_TEMP/image"

      - uses: actions/upload-artifact@v7
        with:
          name: vdfstudio-${{ runner.os }}
          path: dist/
          if-no-files-found: error
