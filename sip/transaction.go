package sip

import (
	"net/netip"

	sipgo "github.com/emiago/sipgo/sip"
)

// transaction is a request and the means to answer it.
type transaction struct {
	server  *Server
	request *sipgo.Request
	tx      *sipgo.ServerTx
}

var reasons = map[int]string{
	sipgo.StatusTrying:                       "Trying",
	sipgo.StatusAccepted:                     "Accepted",
	sipgo.StatusForbidden:                    "Forbidden",
	sipgo.StatusBusyHere:                     "Busy Here",
	sipgo.StatusRequestPending:               "Request Pending",
	sipgo.StatusRinging:                      "Ringing",
	sipgo.StatusOK:                           "OK",
	sipgo.StatusMethodNotAllowed:             "Method Not Allowed",
	sipgo.StatusCallTransactionDoesNotExists: "Call/Transaction Does Not Exist",
	sipgo.StatusLoopDetected:                 "Loop Detected",
	sipgo.StatusRequestTerminated:            "Request Terminated",
	sipgo.StatusNotAcceptableHere:            "Not Acceptable Here",
	sipgo.StatusInternalServerError:          "Server Internal Error",
	sipgo.StatusServiceUnavailable:           "Service Unavailable",
}

func (t transaction) response(status int, headers ...sipgo.Header) *sipgo.Response {
	response := sipgo.NewResponseFromRequest(t.request, status, reasons[status], nil)
	for _, h := range headers {
		response.AppendHeader(h)
	}
	return response
}

func (t transaction) reply(status int, headers ...sipgo.Header) {
	t.send(t.response(status, headers...), nil)
}

// send sends a response, on a new connection if an INVITE's has closed (RFC 3261 section 18.2.2).
// If none can be opened, cutOff is called on another goroutine, unless it is nil. Any other failure
// is left to the far end's timers.
func (t transaction) send(response *sipgo.Response, cutOff func()) {
	_ = t.tx.Respond(response)
	s, transport := t.server, t.request.Transport()
	if source, _ := netip.ParseAddrPort(t.request.Source()); transport == "UDP" || !t.request.IsInvite() || s.isConnected(transport, source) {
		return
	}
	w, again := s.wayBack(t.request), response.Clone()
	go s.guard(func() {
		if s.aim(s.parting, w, again) == nil {
			_ = s.transports.WriteMsg(again)
		} else if cutOff != nil {
			cutOff()
		}
	})
}
