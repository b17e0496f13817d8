name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  # systemd, OpenRC, SysV and Wine, on throwaway machines.
  linux:
    runs-on: ubuntu-latest
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v4
        with:
          # The tests of upgrades install services with an earlier commit.
          fetch-depth: 0
      - uses: actions/setup-node@v4
        with:
          node-version: 20
      # The machines are Debian 13, whose signing key is newer than Ubuntu's copy of Debian's keyring.
      - run: docker run --rm debian:13 cat /usr/share/keyrings/debian-archive-keyring.pgp | sudo tee /etc/apt/trusted.gpg.d/debian.gpg >/dev/null
      - run: sudo chown -R root . && sudo env "PATH=$PATH" CI=true npm test -- --all

  # The suites that run under Wine, on the real service control manager. tests/windows/services/accounts.test.ts adds runs as an
  # ordinary user, and with services under LocalService and a virtual account.
  windows:
    runs-on: windows-latest
    timeout-minutes: 45
    strategy:
      fail-fast: false
      matrix:
        runtime: [deno, bun, node]
    env:
      XDG_CACHE_HOME: C:\shared\cache
      DENO_DIR: C:\shared\deno
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 22
      # The runner's own folders are closed to other accounts, and its TEMP is a short name that no path compares equal to.
      - name: Give every account the project and a temporary folder
        shell: cmd
        run: |
          mkdir C:\shared\temp || exit /b
          icacls C:\shared /grant *S-1-1-0:(OI)(CI)M || exit /b
          icacls . /grant *S-1-1-0:(OI)(CI)RX
      - run: npm ci
      # Not through npm, since PowerShell would drop the "--" before the flags.
      - run: node tests/run.js --disposable here wine ${{ matrix.runtime }}
        env:
          TEMP: C:\shared\temp
          TMP: C:\shared\temp

  # The suites that run against the launchctl double, on the real launchd.
  macos:
    runs-on: macos-latest
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 22
      - run: sudo sysadminctl -addUser tester -UID 1000 -password "$(uuidgen)" && sudo createhomedir -c -u tester
      # The tests' ordinary user has to reach the project, the runtimes and the temporary files, by paths without links.
      - run: sudo cp -R . /opt/daemonry && sudo mkdir -m 755 /opt/daemonry-home
      - run: sudo env "PATH=$PATH" HOME=/opt/daemonry-home TMPDIR=/private/tmp CI=true npm test -- --all --disposable launchd
        working-directory: /opt/daemonry

  # What needs JSR: the real @std packages, and the release build.
  release:
    runs-on: ubuntu-latest
    timeout-minutes: 15
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 20
      - uses: denoland/setup-deno@v2
      - run: npm ci
      - run: deno task test:jsr here deno
      - run: deno task build:npm
      - run: node npm-build/verify.js npm
