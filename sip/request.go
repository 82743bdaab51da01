package sip

import (
	"cmp"
	"context"
	"net"
	"net/netip"
	"strconv"
	"strings"
	"time"

	sipgo "github.com/emiago/sipgo/sip"

	"spillway/sip/internal/wire"
)

// answerWait is how long a BYE or an INFO of ours is sent again for want of an answer.
const answerWait = 2 * time.Second

// listener is the address of the socket at which the INVITE arrived.
func (d *dialog) listener() netip.AddrPort {
	local := d.invite.GetHeader(wire.HeaderLocal)
	if local == nil { // it came down a connection that we opened, and only its URI says where we listen
		return netip.AddrPortFrom(netip.IPv4Unspecified(), uint16(cmp.Or(d.invite.Recipient.Port, sipgo.DefaultTcpPort)))
	}
	addr, _ := netip.ParseAddrPort(local.Value())
	return addr
}

// retarget follows a far end that has moved, as when a border controller fails over (RFC 3261 section 12.2.2).
func (d *dialog) retarget(request *sipgo.Request) {
	if request.Transport() == d.invite.Transport() && request.Contact() != nil {
		d.moved.Store(request)
	}
}

// farEnd is the latest request that said where the far end is.
func (d *dialog) farEnd() *sipgo.Request { return cmp.Or(d.moved.Load(), d.invite) }

// advertised is how the caller reaches one of our sockets, which behind NAT is not by its own address.
func (d *dialog) advertised(socket netip.AddrPort) netip.AddrPort {
	if public := d.server.settings.Advertise; public.IsValid() && public.Is4() == socket.Addr().Is4() {
		return netip.AddrPortFrom(public.Addr, socket.Port())
	}
	return socket
}

// local is the address of ours that the INVITE came to. A socket bound to every address does not say
// which one was used, so the routing table is asked: connecting a UDP socket sends nothing.
func (d *dialog) local() netip.AddrPort {
	addr := d.listener()
	if !addr.Addr().IsUnspecified() {
		return addr
	}
	route, err := net.Dial("udp", d.invite.Source())
	if err != nil {
		return addr
	}
	defer route.Close()
	return netip.AddrPortFrom(addrOf(route.LocalAddr()).Addr(), addr.Port())
}

func (d *dialog) contact() sipgo.Header {
	uri := "sip:spillway@" + d.advertised(d.local()).String()
	if transport := d.invite.Transport(); transport != "UDP" {
		uri += ";transport=" + strings.ToLower(transport)
	}
	return sipgo.NewHeader("Contact", "<"+uri+">")
}

// newRequest builds a request within the dialog (RFC 3261 section 12.2.1.1). It goes back the way
// that the latest INVITE or UPDATE came, which gets through NAT and needs no name looked up.
func (d *dialog) newRequest(method sipgo.RequestMethod) *sipgo.Request {
	d.ourSeq++
	in := d.invite
	target := in.From().Address
	if contact := d.farEnd().Contact(); contact != nil {
		target = contact.Address
	}
	request := sipgo.NewRequest(method, target)
	request.SetTransport(in.Transport())
	request.SetDestination(d.farEnd().Source())
	if in.Transport() == "UDP" {
		listener := d.listener()
		request.Laddr = sipgo.Addr{IP: listener.Addr().AsSlice(), Port: int(listener.Port())}
	}

	local := d.advertised(d.local())
	via := &sipgo.ViaHeader{
		ProtocolName: "SIP", ProtocolVersion: "2.0", Transport: in.Transport(),
		Host: local.Addr().String(), Port: int(local.Port()),
	}
	via.Params.Add("branch", sipgo.GenerateBranch())
	from, to := in.To().AsFrom(), in.From().AsTo()
	from.Params.Add("tag", d.tag)
	for _, h := range []sipgo.Header{
		via, &from, &to, sipgo.HeaderClone(in.CallID()), &sipgo.CSeqHeader{SeqNo: d.ourSeq, MethodName: method}, sipgo.NewHeader("Max-Forwards", "70"),
	} {
		request.AppendHeader(h)
	}
	for _, route := range in.GetHeaders("Record-Route") {
		request.AppendHeader(sipgo.NewHeader("Route", route.Value()))
	}
	request.SetBody(nil)
	return request
}

// hangUp sends BYE. The call is over whatever comes of it.
func (d *dialog) hangUp() { d.send(context.Background(), d.newRequest(sipgo.BYE), answerWait) }

// send returns the status of a request's final response, or 0 if none came.
func (d *dialog) send(ctx context.Context, request *sipgo.Request, wait time.Duration) int {
	ctx, cancel := context.WithTimeout(ctx, wait)
	defer cancel()
	if !d.aim(request) {
		return 0
	}
	tx, err := d.server.transactions.Request(ctx, request)
	if err != nil {
		return 0
	}
	defer tx.Terminate()
	for {
		select {
		case response := <-tx.Responses():
			if !response.IsProvisional() {
				return response.StatusCode
			}
		case <-tx.Done():
			return 0
		case <-ctx.Done():
			return 0
		}
	}
}

// aim reports whether a request has a way to go. When a TCP peer has closed its connection, a new
// one goes to the same host, at the port that its Via names (RFC 3261 section 18.2.2). One over
// TLS cannot be opened from our side.
func (d *dialog) aim(request *sipgo.Request) bool {
	far := d.farEnd()
	transport, source := far.Transport(), far.Source()
	if transport == "UDP" {
		return true
	}
	if conn, err := d.server.transports.GetConnection(transport, source); err == nil {
		_, _ = conn.TryClose() // only gives our reference back
		return true
	}
	host, _, _ := net.SplitHostPort(source)
	request.SetDestination(net.JoinHostPort(host, strconv.Itoa(cmp.Or(far.Via().Port, sipgo.DefaultTcpPort))))
	return transport == "TCP"
}
