package webhook

import (
	"bytes"
	"io"
	"log"
	"sync"
)

// muteStrayBytes guards against a receiver that sends more than it declares, such as a body with
// a 204. net/http quotes those bytes in the standard log, and they may echo the record.
var muteStrayBytes = sync.OnceFunc(func() { log.SetOutput(withoutStrayBytes{log.Writer()}) })

type withoutStrayBytes struct{ io.Writer }

func (w withoutStrayBytes) Write(line []byte) (int, error) {
	if bytes.Contains(line, []byte("Unsolicited response")) {
		return len(line), nil
	}
	return w.Writer.Write(line)
}
