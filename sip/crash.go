package sip

import (
	"crypto/rand"
	"errors"

	sipgo "github.com/emiago/sipgo/sip"

	"spillway/internal/call"
	"spillway/sip/internal/body"
	"spillway/sip/internal/veds"
)

// vedsPackage is the INFO package that carries crash data and its control blocks (RFC 8148 section 7).
const vedsPackage = "EmergencyCallData.VEDS"

// control wraps control blocks as RFC 8147 section 6 asks: each is a part of a multipart body, with
// a Call-Info header that points to it.
func control(m sipgo.Message, blocks ...[]byte) (parts []body.Part) {
	for _, block := range blocks {
		id := rand.Text() + "@spillway.invalid"
		m.AppendHeader(sipgo.NewHeader("Call-Info", "<cid:"+id+">;purpose=EmergencyCallData.Control"))
		parts = append(parts, body.Part{Type: "application/EmergencyCallData.Control+xml", ID: id, Content: block})
	}
	return parts
}

// acks leaves out data that came with no id, since an ack could not name it.
func acks(receipts []receipt) (blocks [][]byte) {
	for _, r := range receipts {
		if r.contentID != "" {
			blocks = append(blocks, veds.Ack(r.contentID, r.received))
		}
	}
	return blocks
}

// inform takes an INFO. Crash data that we did not ask for is acknowledged in an INFO of our own.
func (l *leg) inform(t transaction) {
	receipts := l.unload(t.request)
	t.reply(sipgo.StatusOK)
	if len(receipts) > 0 && l.crashDataAsked {
		l.crashDataAsked = false
	} else {
		l.stowReceipts(receipts)
	}
}

// stowReceipts acknowledges crash data that its own request's response does not: in the answer
// while the call rings, and after that by INFO, if the caller allows it (RFC 6086 section 4.2.1).
func (l *leg) stowReceipts(receipts []receipt) {
	if blocks := acks(receipts); !l.up {
		l.receipts = append(l.receipts, receipts[:min(len(receipts), max(maxReferences-len(l.receipts), 0))]...)
	} else if len(blocks) > 0 && l.takesVEDS {
		l.sendControl(nil, blocks...)
	}
}

func (l *leg) sendControl(then func(*sipgo.Response), blocks ...[]byte) {
	info := l.request(sipgo.INFO, sipgo.NewHeader("Info-Package", vedsPackage), sipgo.NewHeader("Content-Disposition", "Info-Package"))
	setBody(info, control(info, blocks...)...)
	l.send(info, answerWait, then)
}

// RequestCrashData asks a vehicle to send its crash data again.
func (s *Server) RequestCrashData(id call.Dialog) error {
	return s.errand(id, func(c *conference) error {
		l := c.find(func(l *leg) bool { return l.up && l.seeksHelp() && l.takesVEDS })
		switch {
		case !s.rules.Telematics.AcceptCrashData:
			return errors.New("this centre does not accept crash data: see telematics.accept_crash_data")
		case c.caller() == nil:
			return errNotUp
		case l == nil:
			return errors.New("the caller has not said that it can send crash data: ask the operator")
		}
		l.crashDataAsked = true
		l.sendControl(func(response *sipgo.Response) {
			if response == nil || !response.IsSuccess() {
				l.crashDataAsked = false
				c.warn("the caller did not take the request for crash data: ask the operator")
			}
		}, []byte(sendData))
		return nil
	})
}

const sendData = `<?xml version="1.0" encoding="UTF-8"?>` + "\r\n" +
	`<EmergencyCallData.Control xmlns="urn:ietf:params:xml:ns:EmergencyCallData:control">` +
	`<request action="send-data" datatype="VEDS"/></EmergencyCallData.Control>` + "\r\n"
