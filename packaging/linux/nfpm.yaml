# Read by "go run ./packaging/release", from the top of the checkout. It sets the variables.
name: spillway
arch: ${ARCH}
version: ${VERSION}
section: comm
maintainer: The Spillway project
description: |-
  One clean record of each 9-1-1 call, for the dispatch system
  Spillway reads ALI spills from serial lines, takes SIP calls and texts, and
  decodes TTY tones. It holds no certification.
umask: 0o022

contents:
  - {src: "${PROGRAM}", dst: /usr/bin/spillway, expand: true, file_info: {mode: 0o755}}
  - {src: packaging/linux/spillway.service, dst: /usr/lib/systemd/system/spillway.service, file_info: {mode: 0o644}}

  - {dst: /etc/spillway, type: dir, file_info: {mode: 0o750, group: spillway}}
  - src: ${STAGE}/spillway.yaml
    dst: /etc/spillway/spillway.yaml
    type: config|noreplace
    expand: true
    file_info: {mode: 0o640, group: spillway}
  - {src: packaging/linux/needrestart.conf, dst: /etc/needrestart/conf.d/spillway.conf, type: config, packager: deb, file_info: {mode: 0o644}}

  - {src: "${STAGE}/bash", dst: /usr/share/bash-completion/completions/spillway, expand: true}
  - {src: "${STAGE}/fish", dst: /usr/share/fish/vendor_completions.d/spillway.fish, expand: true}
  - {src: "${STAGE}/zsh", dst: /usr/share/zsh/vendor-completions/_spillway, expand: true, packager: deb}
  - {src: "${STAGE}/zsh", dst: /usr/share/zsh/site-functions/_spillway, expand: true, packager: rpm}

  - {src: "${STAGE}/manual", dst: /usr/share/doc/spillway, type: tree, expand: true}

scripts:
  preinstall: packaging/linux/preinstall.sh
  postinstall: packaging/linux/postinstall.sh
  preremove: packaging/linux/preremove.sh
  postremove: packaging/linux/postremove.sh

deb:
  predepends: [passwd]
rpm:
  buildhost: localhost
overrides:
  rpm:
    depends: [/usr/sbin/useradd]
