package sip

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	sipgo "github.com/emiago/sipgo/sip"

	"spillway/internal/call"
	"spillway/sip/internal/switchboard"
)

// attempt sees an INVITE of ours through, on a goroutine of its own. It outlives its leg, since a
// 200 can cross our CANCEL and must still be acknowledged and hung up on.
type attempt struct {
	server *Server
	leg    *leg
	target Target
	desk   *switchboard.Line // until it is freed, or is the leg's

	dialog
	invite  *sipgo.Request
	alerted bool
	rseqs   map[string]int // of the last reliable response, by its To tag
}

var errWithdrawn = errors.New("it is no longer wanted")

// ourFault is a failure for which the far end is not to blame.
type ourFault struct{ error }

func (a *attempt) run() {
	defer a.fail(sipgo.StatusRequestTerminated, errWithdrawn) // if nothing else has settled it
	ctx, cancel := context.WithTimeout(a.server.parting, answerWait)
	defer cancel()
	w, err := a.server.wayTo(ctx, a.target)
	var response *sipgo.Response
	if err == nil {
		response, err = a.try(w, false)
	}
	if err == nil && response.StatusCode == sipgo.StatusUnsupportedMediaType && contentTypeOf(a.invite) != "application/sdp" {
		response, err = a.try(w, true)
	}
	switch {
	case err != nil:
		a.fail(sipgo.StatusServiceUnavailable, err)
	case response.IsSuccess():
		a.succeed(response)
	default:
		a.fail(response.StatusCode, fmt.Errorf("%w with %d", switchboard.ErrRefused, response.StatusCode))
	}
}

// onLeg has the leg's goroutine do something, unless the leg has ended.
func (a *attempt) onLeg(do func() error) error {
	err := errWithdrawn
	a.leg.conf.consult(func() bool {
		if !a.leg.gone.Load() {
			err = do()
		}
		return true
	})
	return err
}

// try sends the INVITE, and returns its final response.
func (a *attempt) try(w way, plain bool) (*sipgo.Response, error) {
	if err := a.onLeg(func() (err error) {
		a.invite, err = a.leg.invitation(a.target, w, plain)
		a.dialog = a.leg.dialog
		return err
	}); err != nil {
		return nil, err
	}
	// A connection that has lain idle may be to a phone that has restarted since, and then closes at the first byte.
	wasOpen := a.transport != "UDP" && a.server.isConnected(a.transport, a.peer)
	tx, response, err := a.send(wasOpen)
	if wasOpen && errors.Is(err, errCutOff) {
		tx, response, err = a.send(false)
	}
	if err != nil {
		return nil, err
	}
	if response.IsSuccess() {
		tx.OnRetransmission(a.confirmer(response))
	}
	return response, nil
}

var errCutOff = errors.New("it cannot be reached")

func (a *attempt) send(mayBeStale bool) (*sipgo.ClientTx, *sipgo.Response, error) {
	tx, err := a.server.begin(a.server.parting, a.way, a.invite)
	if err != nil {
		return nil, nil, fmt.Errorf("%w: %w", errCutOff, err)
	}
	var check <-chan time.Time
	if mayBeStale {
		check = time.After(sipgo.T1)
	}
	response, err := a.await(tx, check)
	if err != nil {
		tx.Terminate()
	}
	return tx, response, err
}

func (a *attempt) await(tx *sipgo.ClientTx, check <-chan time.Time) (*sipgo.Response, error) {
	silence, withdrawn := time.After(answerWait), a.leg.withdrawn
	var expired <-chan time.Time
	for heard, wanted := false, true; ; {
		select {
		case response := <-tx.Responses():
			if !response.IsProvisional() {
				return response, nil
			}
			if heard, check = true, nil; expired == nil {
				silence = nil
			}
			a.progress(response)
		case <-check:
			if wanted && !a.server.isConnected(a.transport, a.peer) {
				return nil, errCutOff
			}
		case <-silence:
			a.fail(sipgo.StatusGatewayTimeout, errSilent)
			wanted = false
		case <-withdrawn:
			wanted, withdrawn = false, nil
		case <-expired:
			return nil, errSilent
		case <-tx.Done():
			return nil, errSilent
		case <-a.server.parting.Done():
			return nil, errWithdrawn
		}
		if !wanted && heard && expired == nil { // not before a response: RFC 3261 section 9.1
			silence, expired = time.After(answerWait), time.After(sipgo.Timer_B)
			a.aside(a.dialog, a.compose(sipgo.CANCEL, a.invite.CSeq().SeqNo, branchOf(a.invite)))
		}
	}
}

// aside sends a request whose response changes nothing.
func (a *attempt) aside(d dialog, request *sipgo.Request) {
	tx, _ := a.server.begin(a.server.parting, d.way, request)
	a.server.start(func() { a.server.await(d, tx, answerWait) })
}

func (a *attempt) progress(response *sipgo.Response) {
	if response.StatusCode == sipgo.StatusTrying {
		return
	}
	if rseq, tag := numberOf(response, "RSeq"), tagOf(response, "To"); lists(response, "Require", "100rel") && rseq > a.rseqs[tag] {
		const maxForks = 64
		if len(a.rseqs)%maxForks == 0 {
			a.rseqs = map[string]int{}
		}
		early := a.madeBy(response)
		a.aside(early, early.request(sipgo.PRACK, sipgo.NewHeader("RAck", fmt.Sprintf("%d %d INVITE", rseq, a.invite.CSeq().SeqNo))))
		a.seq, a.rseqs[tag] = early.seq, rseq
	}
	if a.alerted = true; a.desk != nil {
		a.server.board.Alerting(a.desk, false)
	}
	a.leg.post(func() { a.leg.alerted(response) })
}

// confirmer acknowledges each repeat of a 200, and hangs up on a second phone that a proxy has let answer.
func (a *attempt) confirmer(first *sipgo.Response) func(*sipgo.Response) {
	var dismissed sync.Map
	s, start, invite := a.server, a.dialog, a.invite
	return func(response *sipgo.Response) {
		d, tag := start.madeBy(response), tagOf(response, "To")
		if s.acknowledge(d, invite); tag == tagOf(first, "To") {
			return
		}
		if _, again := dismissed.LoadOrStore(tag, true); !again {
			s.ask(d, d.request(sipgo.BYE), answerWait)
		}
	}
}

func (a *attempt) succeed(response *sipgo.Response) {
	d, acked := a.madeBy(response), make(chan struct{})
	err := a.onLeg(func() error {
		err := a.leg.answeredBy(d, response, acked)
		if err == nil && a.desk != nil {
			a.server.board.Alerting(a.desk, true)
			a.desk = nil
		}
		return err
	})
	var unwanted []sipgo.Header
	if err != nil {
		unwanted = append(unwanted, farewell{reason: call.Released}.header())
	}
	a.server.acknowledge(d, a.invite, unwanted...)
	if close(acked); err != nil {
		a.server.ask(d, d.request(sipgo.BYE), answerWait)
		a.alerted = false
		a.fail(sipgo.StatusNotAcceptableHere, err)
	}
}

// fail tells the board and the leg, each only once, and neither if the leg has been answered. A desk
// that rang and then refused is there, with no one at it.
func (a *attempt) fail(status int, why error) {
	_, isOurs := errors.AsType[ourFault](why)
	switch l := a.leg; {
	case errors.Is(why, errSilent):
		a.server.free(a.desk, false, why)
	case errors.Is(why, errWithdrawn) || l.gone.Load():
		a.server.free(a.desk, false, nil)
	case isBusy(status) || a.alerted || isOurs:
		a.server.free(a.desk, true, nil)
	default:
		a.server.free(a.desk, false, why)
	}
	a.desk = nil
	a.leg.post(func() {
		if !a.leg.up {
			a.leg.close()
			a.leg.missed(status, why)
		}
	})
}
