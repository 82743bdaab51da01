// Release builds Spillway's programs, packages and checksums. Run it from the top of the checkout:
//
//	go run ./packaging/release -version 1.0.0
package main

import (
	"errors"
	"flag"
	"fmt"
	"os"
	"regexp"
	"strings"
)

// versionForm is what both dpkg and rpm can put in order.
var versionForm = regexp.MustCompile(`^\d+\.\d+\.\d+(-[0-9A-Za-z.]+)?$`)

func main() {
	var r release
	flag.StringVar(&r.version, "version", "0.1.0-dev", "the release's `VERSION`")
	flag.StringVar(&r.out, "out", "dist", "the `FOLDER` to build into")
	flag.StringVar(&r.program, "program", "", "package this `FILE`, a Spillway for this machine, and compile nothing")
	flag.Parse()
	r.version = strings.TrimPrefix(r.version, "v")
	if flag.NArg() > 0 || !versionForm.MatchString(r.version) {
		fmt.Fprintln(os.Stderr, "release: give a version as -version 1.2.3, or -version 1.2.3-rc.1")
		os.Exit(2)
	}
	err := errors.New("run this from the top of the checkout")
	if _, missing := os.Stat(recipe); missing == nil {
		err = r.build()
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, "release:", err)
		os.Exit(1)
	}
}
