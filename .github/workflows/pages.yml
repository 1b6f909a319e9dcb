# Publishes dist/ to GitHub Pages. In the repository's settings, set the source of Pages to "GitHub Actions".
# A tag that starts with "v" makes a release instead, with dist/ and the command-line programs.
name: Publish

on:
  push:
    branches: [main]
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

concurrency:
  group: publish-${{ github.ref }}

jobs:
  build:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - run: rustup update stable && rustup default stable
      - uses: actions/cache@v4
        with:
          path: |
            ~/.cache/attune
            ~/.cargo/registry
          key: build-${{ hashFiles('Cargo.lock', 'scripts/setup') }}
          restore-keys: build-
      - run: scripts/build
      - uses: actions/upload-pages-artifact@v3
        with:
          path: dist
      - if: github.ref_type == 'tag'
        run: tar --create --gzip --file attune-site.tar.gz dist
      - if: github.ref_type == 'tag'
        uses: actions/upload-artifact@v4
        with:
          name: release-site
          path: attune-site.tar.gz

  programs:
    if: github.ref_type == 'tag'
    strategy:
      matrix:
        include:
          # A program needs the glibc that it was built with, so this image is the oldest Linux that is served.
          - { name: Linux-X64, os: ubuntu-22.04, target: x86_64-unknown-linux-gnu }
          - { name: macOS-ARM64, os: macos-latest, target: aarch64-apple-darwin }
          - { name: macOS-X64, os: macos-latest, target: x86_64-apple-darwin }
          - { name: Windows-X64, os: windows-latest, target: x86_64-pc-windows-msvc }
    runs-on: ${{ matrix.os }}
    defaults:
      run:
        shell: bash
    env:
      NAME: ${{ matrix.name }}
      TARGET: ${{ matrix.target }}
    steps:
      - uses: actions/checkout@v4
      - run: rustup update stable && rustup default stable && rustup target add "$TARGET"
      - run: cargo build --release --locked --target "$TARGET" --workspace --bin attune --bin attune-bridge
      - run: |
          suffix=
          [ "$RUNNER_OS" != Windows ] || suffix=.exe
          cp LICENSE "target/$TARGET/release"
          tar --create --gzip --file "attune-$NAME.tar.gz" --directory "target/$TARGET/release" \
            "attune$suffix" "attune-bridge$suffix" LICENSE
      - uses: actions/upload-artifact@v4
        with:
          name: release-${{ matrix.name }}
          path: attune-*.tar.gz

  release:
    needs: [build, programs]
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v4
        with:
          pattern: release-*
          merge-multiple: true
      - run: sha256sum -- *.tar.gz >SHA256SUMS
      - run: gh release create "$GITHUB_REF_NAME" --repo "$GITHUB_REPOSITORY" --generate-notes -- *.tar.gz SHA256SUMS
        env:
          GH_TOKEN: ${{ github.token }}

  deploy:
    if: github.ref_type != 'tag'
    needs: build
    runs-on: ubuntu-latest
    permissions:
      id-token: write
      pages: write
    environment:
      name: github-pages
      url: ${{ steps.deployment.outputs.page_url }}
    steps:
      - id: deployment
        uses: actions/deploy-pages@v4
