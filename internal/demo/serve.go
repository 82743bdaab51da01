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

// usualAddress is where the console is served, unless something else is.
const usualAddress = "127.0.0.1:8911"

const welcome = `Spillway is running a simulated shift on this machine. Every caller is invented.

  Open the console at %s

  - Claim the text that is waiting, and ask where the emergency is.
  - Write to the TTY caller, who types back.
  - Follow the mobile at desk 04 along its street, and rebid the one at desk 03.
  - Call back a caller who hung up, or text the one who is deaf.
  - Transfer a call to desk 14, or to North County at 303-555-0111.

Stop with Ctrl-C.
`

// Serve keeps a board full of calls until the context ends. It leaves no file behind.
func Serve(ctx context.Context, out io.Writer) (err error) {
	dir, err := os.MkdirTemp("", "spillway-demo-")
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(dir)) }()
	listen := "127.0.0.1:0"
	if probe, err := net.Listen("tcp", usualAddress); err == nil {
		probe.Close()
		listen = usualAddress
	}
	return shift.Run(ctx, dir, listen, func(url string) { fmt.Fprintf(out, welcome, url) })
}
