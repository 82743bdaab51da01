#!/bin/sh
set -e

# This also runs at an upgrade. For a removal, dpkg says "remove" and rpm says 0.
case "$1" in
remove | 0)
	if [ -d /run/systemd/system ]; then
		systemctl disable --now spillway.service
	else
		rm -f /etc/systemd/system/multi-user.target.wants/spillway.service
	fi
	;;
esac
