#!/bin/sh
set -e

# The package does not own this folder, so that no removal touches the journal.
[ -d /var/lib/spillway ] || install -d -m 0700 -o spillway -g spillway /var/lib/spillway

[ -d /run/systemd/system ] || exit 0
systemctl daemon-reload || true
if systemctl is-active --quiet spillway.service; then
	echo "Spillway still runs the version before. When it may refuse calls for a time, run: systemctl restart spillway"
elif ! systemctl is-enabled --quiet spillway.service; then
	echo "Edit /etc/spillway/spillway.yaml, then run: systemctl enable --now spillway"
fi
