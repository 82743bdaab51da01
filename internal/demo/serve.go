package demo

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"os"

	"spillway/internal/demo/shift"
)

// The console is served at its usual address, unless something else is.
const usualAddress, anyPort = "127.0.0.1:8911", "127.0.0.1:0"

const welcome = `Spillway is running a simulated shift on this machine. Every caller is invented.

  Open the console at %s

  - Claim the text that is waiting, and ask where the emergency is.
  - Write to the TTY caller, who types back.
  - Follow the mobile at desk 04 along its street, and rebid the one at desk 03.
  - Call back a caller who hung up, or text the one who is deaf.
  - Transfer a call to an idle desk, or to North County at 303-555-0111.

Stop with Ctrl-C.
`

// Serve keeps a board full of calls until the context ends. It leaves no file behind.
func Serve(ctx context.Context, out io.Writer) error {
	probe, err := net.Listen("tcp", usualAddress)
	if err != nil {
		return serveAt(ctx, out, anyPort)
	}
	probe.Close()
	return serveAt(ctx, out, usualAddress)
}

func serveAt(ctx context.Context, out io.Writer, listen string) (err error) {
	dir, err := os.MkdirTemp("", "spillway-demo-")
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(dir)) }()
	return shift.Run(ctx, dir, listen, func(url string) { fmt.Fprintf(out, welcome, url) })
}
