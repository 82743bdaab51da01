package main

import (
	"crypto/sha256"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
)

const (
	// nfpm is run, not imported, so that its dependencies stay out of go.mod.
	nfpm   = "github.com/goreleaser/nfpm/v2/cmd/nfpm@v2.48.0"
	recipe = "packaging/linux/nfpm.yaml"
)

type target struct{ os, arch string }

var targets = []target{{"linux", "amd64"}, {"linux", "arm64"}, {"windows", "amd64"}}

type release struct {
	version, out, program string

	stage string // holds what the packages need besides the program
	sums  []byte
}

func (r *release) build() (err error) {
	if r.stage, err = os.MkdirTemp("", "spillway-release-"); err != nil {
		return err
	}
	defer os.RemoveAll(r.stage) //nolint:errcheck // it is temporary
	if err := os.MkdirAll(r.out, 0o755); err != nil {
		return err
	}
	if err := r.fillStage(); err != nil {
		return err
	}
	if r.program != "" {
		err = r.pack(r.program, runtime.GOARCH)
	} else {
		err = r.compileAndPack()
	}
	if err != nil {
		return err
	}
	return os.WriteFile(filepath.Join(r.out, "SHA256SUMS"), r.sums, 0o644)
}

func (r *release) compileAndPack() error {
	for _, t := range targets {
		program := filepath.Join(r.out, fmt.Sprintf("spillway_%s_%s_%s", r.version, t.os, t.arch))
		if t.os == "windows" {
			program += ".exe"
		}
		_, err := output([]string{"CGO_ENABLED=0", "GOOS=" + t.os, "GOARCH=" + t.arch},
			"go", "build", "-trimpath", "-ldflags=-s -w -X main.version="+r.version, "-o", program, "./cmd/spillway")
		if err == nil {
			err = r.sum(program)
		}
		if err == nil && t.os == "linux" {
			err = r.pack(program, t.arch)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (r *release) pack(program, arch string) error {
	variables := []string{"VERSION=" + r.version, "ARCH=" + arch, "PROGRAM=" + program, "STAGE=" + r.stage}
	for _, format := range []string{"deb", "rpm"} {
		path := filepath.Join(r.out, fmt.Sprintf("spillway_%s_%s.%s", r.version, arch, format))
		if _, err := output(variables, "go", "run", nfpm, "package", "--config", recipe, "--packager", format, "--target", path); err != nil {
			return err
		}
		if err := r.sum(path); err != nil {
			return err
		}
	}
	return nil
}

func (r *release) sum(path string) error {
	content, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	r.sums = fmt.Appendf(r.sums, "%x  %s\n", sha256.Sum256(content), filepath.Base(path))
	fmt.Println(path)
	return nil
}

func output(variables []string, program string, args ...string) ([]byte, error) {
	cmd := exec.Command(program, args...)
	cmd.Env, cmd.Stderr = append(os.Environ(), variables...), os.Stderr
	out, err := cmd.Output()
	if err != nil {
		return nil, fmt.Errorf("%s %s: %w", program, strings.Join(args, " "), err)
	}
	return out, nil
}
