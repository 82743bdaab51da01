// Package msrp speaks the Message Session Relay Protocol (RFC 4975), with either side connecting
// (RFC 6135).
//
// A Splitter cuts a stream into frames and an Assembler joins their chunks into messages; neither
// does I/O, so they read packet captures too. A Hub owns the sockets, and a Session outlives any one
// of them.
package msrp

import (
	"bytes"
	"crypto/rand"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"unicode"
)

// Limits on what is received.
const (
	MaxContent = 64 << 10 // bytes of one message
	MaxOpen    = 16       // messages that await more chunks
	MaxHead    = 8 << 10  // bytes of a frame's start line and headers
	MaxID      = 256      // bytes of a Message-ID; RFC 4975 allows 32, and senders pass that
)

// Status codes (RFC 4975 section 10).
const (
	StatusOK            = 200
	StatusMalformed     = 400
	StatusStop          = 413
	StatusNoSession     = 481
	StatusUnknownMethod = 501

	statusInUse = 506
)

var comments = map[int]string{
	StatusOK: " OK", StatusMalformed: " Bad Request", StatusStop: " Stop Sending Message",
	StatusNoSession: " No Such Session", StatusUnknownMethod: " Unknown Method",
}

const dashes = "-------"

// Range is a Byte-Range. It counts from 1, and has 0 for what is `*` or absent.
type Range struct{ First, Last, Total int64 }

// Frame is a request or a response.
type Frame struct {
	Transaction, Method string // a response has no method
	Status              int    // of a response, or of a REPORT
	ToPath, FromPath    []string
	MessageID, Type     string
	Range               Range
	SuccessReport       bool
	FailureReport       string // in lower case; empty means yes
	Body                []byte // at most MaxContent bytes
	Skipped             int64  // the bytes of the body past those
	More, Aborted       bool   // the end-line's flag was + or #
	Malformed           bool   // a header could not be read, or the head was too long

	raw []byte // as it came, less what was skipped
}

func (f Frame) offset() int64 { return max(f.Range.First, 1) - 1 }

func (f Frame) isKeepAlive() bool {
	return f.Method == "SEND" && len(f.Body) == 0 && f.offset() == 0 && !f.Aborted && !f.Malformed
}

var (
	byteRange    = regexp.MustCompile(`^(\d{1,18}) *- *(\d{1,18}|\*)(?: */ *(\d{1,18}|\*))?$`)
	reportStatus = regexp.MustCompile(`^000 +(\d{3})\b`)
)

// readHeader reports whether the line has the shape of a header.
func (f *Frame) readHeader(line string) bool {
	name, value, ok := strings.Cut(line, ":")
	if !ok {
		return false
	}
	switch value = strings.TrimSpace(value); strings.ToLower(strings.TrimSpace(name)) {
	case "to-path":
		f.ToPath = strings.Fields(value)
	case "from-path":
		f.FromPath = strings.Fields(value)
	case "message-id":
		f.MessageID = strings.Clone(value) // it is remembered long after the rest
		f.Malformed = f.Malformed || len(value) > MaxID
	case "content-type":
		f.Type = value
	case "success-report":
		f.SuccessReport = strings.EqualFold(value, "yes")
	case "failure-report":
		f.FailureReport = strings.ToLower(value)
	case "byte-range":
		if m := byteRange.FindStringSubmatch(value); m != nil {
			f.Range = Range{number(m[1]), number(m[2]), number(m[3])}
		} else {
			f.Malformed = true
		}
	case "status":
		if m := reportStatus.FindStringSubmatch(value); m != nil && f.Method == "REPORT" {
			f.Status = int(number(m[1]))
		}
	}
	return true
}

// number reads `*` as 0.
func number(digits string) int64 {
	n, _ := strconv.ParseInt(digits, 10, 64)
	return n
}

// appendTo writes the frame. No value can begin a line of its own.
func (f Frame) appendTo(b []byte) []byte {
	header := func(name, value string) {
		if value != "" {
			b = fmt.Appendf(b, "%s: %s\r\n", name, strings.Join(strings.FieldsFunc(value, unicode.IsControl), " "))
		}
	}
	if f.Method == "" {
		b = fmt.Appendf(b, "MSRP %s %03d%s\r\n", f.Transaction, f.Status, comments[f.Status])
	} else {
		b = fmt.Appendf(b, "MSRP %s %s\r\n", f.Transaction, f.Method)
	}
	header("To-Path", strings.Join(f.ToPath, " "))
	header("From-Path", strings.Join(f.FromPath, " "))
	header("Message-ID", f.MessageID)
	if f.Range.First > 0 {
		b = fmt.Appendf(b, "Byte-Range: %d-%d/%d\r\n", f.Range.First, f.Range.Last, f.Range.Total)
	}
	if f.SuccessReport {
		header("Success-Report", "yes")
	}
	header("Failure-Report", f.FailureReport)
	if f.Method == "REPORT" {
		b = fmt.Appendf(b, "Status: 000 %03d%s\r\n", f.Status, comments[f.Status])
	}
	if f.Type != "" {
		header("Content-Type", f.Type)
		b = fmt.Appendf(b, "\r\n%s\r\n", f.Body)
	}
	flag := '$'
	if f.Aborted {
		flag = '#'
	} else if f.More {
		flag = '+'
	}
	return fmt.Appendf(b, "%s%s%c\r\n", dashes, f.Transaction, flag)
}

// newTransaction returns an id that is not in the body, which so cannot forge its end-line.
func newTransaction(body []byte) string {
	for {
		if id := rand.Text(); !bytes.Contains(body, []byte(id)) {
			return id
		}
	}
}

// response returns nothing if the request wants no such response (RFC 4975 section 7.2).
func (f Frame) response(status int) []byte {
	if f.FailureReport == "no" || f.FailureReport == "partial" && status == StatusOK {
		return nil
	}
	to := f.FromPath
	if f.Method == "SEND" { // answered hop by hop
		to = to[:min(1, len(to))]
	}
	return Frame{Transaction: f.Transaction, Status: status, ToPath: to, FromPath: []string{endpoint(f.ToPath)}}.appendTo(nil)
}

// successReport covers the whole of the message that f is a chunk of.
func (f Frame) successReport(size int64) []byte {
	return Frame{
		Transaction: newTransaction(nil), Method: "REPORT", Status: StatusOK, ToPath: f.FromPath,
		FromPath: []string{endpoint(f.ToPath)}, MessageID: f.MessageID, Range: Range{1, size, size},
	}.appendTo(nil)
}
