#!/bin/sh
set -e

getent group dialout >/dev/null || groupadd --system dialout
getent group spillway >/dev/null || groupadd --system spillway
getent passwd spillway >/dev/null ||
	useradd --system --gid spillway --no-create-home --home-dir /var/lib/spillway --shell /usr/sbin/nologin spillway
usermod --append --groups dialout spillway
