#!/bin/sh
set -e

case "$1" in
remove | purge | 0)
	[ ! -d /run/systemd/system ] || systemctl daemon-reload || true
	[ ! -d /var/lib/spillway ] || echo "The record of calls is kept in /var/lib/spillway, and so is the user that owns it."
	;;
esac
