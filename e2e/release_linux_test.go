package e2e

import (
	"os"
	"os/exec"
	"testing"

	"spillway/internal/peer"
)

// scratchRoot runs a script in a copy-on-write image of this system, which is gone when the script ends.
const scratchRoot = `set -e
mount -t tmpfs none "$1"
cd "$1"
mkdir upper work root
mount -t overlay -o lowerdir=/,upperdir=upper,workdir=work none root
mount -t tmpfs none root/run
mount -t tmpfs none root/dev
mount -t proc none root/proc
mknod -m 666 root/dev/null c 1 3
cp -r "$2" root/run/packages
exec chroot root sh -exc "$3"`

// packageLife follows two shell functions: put, which installs the package, and remove.
const packageLife = `
cd /run/packages
sha256sum --check --quiet SHA256SUMS
put
id -nG spillway | grep -w dialout
test "$(stat -c '%U:%G %a' /etc/spillway /etc/spillway/spillway.yaml /var/lib/spillway | xargs)" = \
	"root:spillway 750 root:spillway 640 spillway:spillway 700"
grep -q 'complete.*spillway' /usr/share/bash-completion/completions/spillway /usr/share/fish/vendor_completions.d/spillway.fish
grep -q '#compdef spillway' /usr/share/zsh/*/_spillway
test -s /usr/share/doc/spillway/docs/install.md
test -z "$(systemd-analyze verify /usr/lib/systemd/system/spillway.service 2>&1 | grep spillway)"
systemd-analyze security --offline=true --threshold=25 /usr/lib/systemd/system/spillway.service >/dev/null

setpriv --reuid spillway --regid spillway --init-groups env SPILLWAY_HTTP_LISTEN=127.0.0.1:0 spillway run 2>log &
until grep -q msg=ready log; do kill -0 $! || { cat log; exit 1; }; sleep 0.1; done
echo '# ours' >> /etc/spillway/spillway.yaml
put
kill $!
wait $!
grep -q '# ours' /etc/spillway/spillway.yaml

remove
test ! -e /usr/bin/spillway
test "$(stat -c %U /var/lib/spillway/journal.db)" = spillway`

func TestPackagesInstallAndLeaveTheJournal(t *testing.T) {
	peer.Program(t, "rpm", "rpm")
	peer.Program(t, "dpkg", "dpkg")
	peer.Program(t, "systemd-analyze", "systemd")
	packages := t.TempDir()
	inScratch := func(script string) ([]byte, error) {
		return exec.Command("unshare", "--mount", "--pid", "--kill-child", "sh", "-c", scratchRoot, "sh", t.TempDir(), packages, script).CombinedOutput()
	}
	if out, err := inScratch("true"); err != nil {
		t.Skipf("it takes root and overlayfs to make a scratch root: %s", out)
	}
	if _, err := os.Stat("/etc/spillway"); err == nil {
		t.Skip("Spillway is installed on this machine")
	}
	build := exec.Command("go", "run", "./packaging/release", "-version", "1.2.3", "-program", binary, "-out", packages)
	build.Dir = ".."
	if out, err := build.CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, out)
	}
	for format, commands := range map[string]string{
		"deb": `put() { dpkg --install *.deb; }; remove() { dpkg --purge spillway; }`,
		"rpm": `put() { rpm --upgrade --replacepkgs --nodeps *.rpm; }; remove() { rpm --erase spillway; }`,
	} {
		if out, err := inScratch(commands + packageLife); err != nil {
			t.Errorf("%s: %v:\n%s", format, err, out)
		}
	}
}
