package api

import (
	"io"
	"net/http"
)

// document is a file that is built into the program.
type document struct {
	mediaType, text string
}

func (d document) ServeHTTP(w http.ResponseWriter, _ *http.Request) {
	w.Header().Set("Content-Type", d.mediaType)
	_, _ = io.WriteString(w, d.text) // the client has gone
}
