package sip

import (
	"crypto/rand"
	"errors"
	"slices"
	"strings"

	sipgo "github.com/emiago/sipgo/sip"

	"spillway/internal/call"
	"spillway/sip/internal/body"
	"spillway/sip/internal/veds"
	"spillway/sip/internal/wire"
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

func setBody(m sipgo.Message, parts []body.Part) {
	contentType, content := body.Join(parts)
	m.AppendHeader(sipgo.NewHeader("Content-Type", contentType))
	m.SetBody(content)
}

// inform takes an INFO. Crash data that we did not ask for is acknowledged in an INFO of our own.
func (d *dialog) inform(t transaction) {
	receipts := d.unload(t.request)
	t.reply(sipgo.StatusOK)
	if len(receipts) > 0 && d.crashDataAsked {
		d.crashDataAsked = false
	} else if blocks := acks(receipts); len(blocks) > 0 && d.takesVEDSInfo() {
		d.sendControl(blocks...)
	}
}

// takesVEDSInfo reports whether the caller has allowed such an INFO (RFC 6086 section 4.2.1).
func (d *dialog) takesVEDSInfo() bool {
	return slices.ContainsFunc(addresses(d.invite, "Recv-Info"), func(a wire.Address) bool { return strings.EqualFold(a.URI, vedsPackage) })
}

func (d *dialog) sendControl(blocks ...[]byte) {
	info := d.newRequest(sipgo.INFO)
	info.AppendHeader(sipgo.NewHeader("Info-Package", vedsPackage))
	info.AppendHeader(sipgo.NewHeader("Content-Disposition", "Info-Package"))
	setBody(info, control(info, blocks...))
	d.server.calls.Go(func() { d.send(d.server.stopping, info, answerWait) })
}

// RequestCrashData asks a vehicle to send its crash data again.
func (s *Server) RequestCrashData(id call.Dialog) error {
	return s.errand(id, func(d *dialog) error {
		switch {
		case !s.rules.Telematics.AcceptCrashData:
			return errors.New("this centre does not accept crash data: see telematics.accept_crash_data")
		case !d.takesVEDSInfo():
			return errors.New("the caller has not said that it can send crash data: ask the operator")
		}
		d.crashDataAsked = true
		d.sendControl([]byte(sendData))
		return nil
	})
}

const sendData = `<?xml version="1.0" encoding="UTF-8"?>` + "\r\n" +
	`<EmergencyCallData.Control xmlns="urn:ietf:params:xml:ns:EmergencyCallData:control">` +
	`<request action="send-data" datatype="VEDS"/></EmergencyCallData.Control>` + "\r\n"
