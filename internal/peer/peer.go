// Package peer finds what tests need from outside the project: other people's programs and shared files.
package peer

import (
	"flag"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"testing"
)

// Program returns the path of an installed program. Without it the test skips, or fails under CI=true.
func Program(tb testing.TB, name, debianPackage string) string {
	tb.Helper()
	path, err := exec.LookPath(name)
	if err == nil {
		return path
	}
	Missing(tb, name, debianPackage)
	return ""
}

// Missing skips the test for want of something that a Debian package holds, or fails it under CI=true.
func Missing(tb testing.TB, what, debianPackage string) {
	tb.Helper()
	if os.Getenv("CI") == "true" {
		tb.Fatalf("%s is not installed: .ci/run must install %s", what, debianPackage)
	}
	tb.Skipf("%s is not installed (apt-get install %s)", what, debianPackage)
}

// Shared returns the path of a file in the shared folder beside the checkout, and skips the test without it.
func Shared(tb testing.TB, name string) string {
	tb.Helper()
	_, here, _, _ := runtime.Caller(0)
	path := filepath.Join(filepath.Dir(here), "..", "..", "..", "shared", filepath.FromSlash(name))
	if _, err := os.Stat(path); err != nil {
		tb.Skipf("../shared/%s is absent", name)
	}
	return path
}

// Seeded runs a package's tests with a fixed seed for its property tests. -rapid.seed sets another.
func Seeded(m *testing.M) int {
	for name, value := range map[string]string{"rapid.seed": "911", "rapid.nofailfile": "true"} {
		if err := flag.Set(name, value); err != nil {
			panic(err)
		}
	}
	return m.Run()
}
