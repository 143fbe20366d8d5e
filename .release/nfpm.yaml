# The Debian package. .release/build runs nfpm in the unpacked archive.
name: mfgtop
version: ${VERSION}
arch: ${ARCH}
platform: linux
section: science
priority: optional
maintainer: The mfgtop project
description: |-
  terminal dashboard and solver for mean-field games
  mfgtop solves mean-field games, checks that the result
  is an equilibrium, and shows the solve live in a terminal.
contents:
  - src: mfgtop
    dst: /usr/bin/mfgtop
  - src: ../mfgtop.1.gz
    dst: /usr/share/man/man1/mfgtop.1.gz
  - src: completions/mfgtop.bash
    dst: /usr/share/bash-completion/completions/mfgtop
  - src: completions/_mfgtop
    dst: /usr/share/zsh/vendor-completions/_mfgtop
  - src: completions/mfgtop.fish
    dst: /usr/share/fish/vendor_completions.d/mfgtop.fish
  - src: README.md
    dst: /usr/share/doc/mfgtop/README.md
  - src: docs
    dst: /usr/share/doc/mfgtop/docs
    type: tree
