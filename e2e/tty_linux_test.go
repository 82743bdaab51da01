package e2e

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/pion/rtp"
	"github.com/zaf/g711"

	"spillway/drivers/wav"
	"spillway/internal/call"
	"spillway/internal/peer"
	"spillway/internal/sim"
	"spillway/tty"
)

// handset is a TTY caller on a poor line: it echoes all that it hears 100 ms later, with noise, and
// one packet in 25 is lost and one in 25 late. It sends a packet for each that it gets.
type handset struct {
	*sim.Caller
	mu           sync.Mutex
	toType, tape []int16
	done         chan struct{}
}

func dialWithTTY(d *daemon) *handset {
	caller, err := sim.NewCaller("udp", d.address["sip/udp"], "3035550163")
	must(d, err)
	must(d, caller.Dial())
	h := &handset{Caller: caller, done: make(chan struct{}), tape: make([]int16, 800)}
	d.Cleanup(func() { caller.Close(); <-h.done })
	go func() {
		defer close(h.done)
		random := rand.New(rand.NewPCG(9, 11))
		var late [][]byte
		for header := (rtp.Header{SSRC: 7, SequenceNumber: 65400}); ; header.SequenceNumber, header.Timestamp = header.SequenceNumber+1, header.Timestamp+160 {
			in, err := caller.Hear()
			if err != nil {
				return
			}
			packets := sim.Packets(header, h.mix(in.Payload, random))
			switch header.SequenceNumber % 25 {
			case 3:
			case 14:
				late = packets
			default:
				_ = caller.Play(d.Context(), append(packets, late...), 1)
				late = nil
			}
		}
	}()
	return h
}

func (h *handset) mix(heard []byte, random *rand.Rand) []int16 {
	h.mu.Lock()
	defer h.mu.Unlock()
	out := make([]int16, len(heard))
	for i, code := range heard {
		h.tape = append(h.tape, g711.DecodeUlawFrame(code))
		if out[i] = h.tape[len(h.tape)-801]/3 + int16(60*random.NormFloat64()); len(h.toType) > 0 {
			out[i], h.toType = out[i]+h.toType[0]/2, h.toType[1:]
		}
	}
	return out
}

// types waits a moment, as a person does who has read GA, and then types.
func (h *handset) types(text string) {
	h.mu.Lock()
	defer h.mu.Unlock()
	h.toType = slices.Concat(h.toType, make([]int16, tty.SampleRate/2), tty.Encode(text))
}

// screen is what minimodem reads in all that the caller has heard.
func (h *handset) screen(t *testing.T) string {
	t.Helper()
	h.mu.Lock()
	defer h.mu.Unlock()
	var file bytes.Buffer
	path := filepath.Join(t.TempDir(), "heard.wav")
	must(t, wav.Write(&file, h.tape))
	must(t, os.WriteFile(path, file.Bytes(), 0o600))
	out, err := exec.Command(peer.Program(t, "minimodem", "minimodem"), "--rx", "tdd", "-q", "-f", path).Output()
	must(t, err)
	return strings.Join(strings.Fields(string(out)), " ")
}

func conversation(r call.Record) string {
	words := []string{string(r.State), fmt.Sprintf("silent=%v tty=%v query=%s", r.Silent, r.TTY, r.TTYQuery.Result)}
	for _, m := range r.Transcript {
		words = append(words, strings.TrimSpace(fmt.Sprintf("%s:%q %s", m.From, m.Text, m.Delivery)))
	}
	return strings.Join(words, " ")
}

func TestTwoWayConversationOnAPoorLine(t *testing.T) {
	peer.Program(t, "minimodem", "minimodem")
	t.Parallel()
	d := start(t, sipSettings+"tty: {silent_after: 500ms, query_after: 1s, greeting: 911 GA}")
	h := dialWithTTY(d)
	sofar := ` system:"911 GA" sent`
	d.expect(conversation, "active silent=true tty=false query=pending"+sofar)

	h.types("FIRE AT 4410 ELM GA")
	d.expect(func(r call.Record) string { return fmt.Sprint(r.TTY) }, "true")
	messages := "/v1/calls/" + d.calls()[0].ID + "/messages"
	if status := d.post(messages, `{"text": "Apt #2 Q ga"}`); status != http.StatusAccepted { // while the caller is still typing
		t.Fatalf("a message gets %d", status)
	}
	sofar += ` caller:"FIRE AT 4410 ELM GA" call_taker:"Apt #2 Q ga" sent`
	d.expect(conversation, "active silent=false tty=true query=tty"+sofar)

	h.types("YES SK")
	sofar += ` caller:"YES SK"`
	d.expect(conversation, "active silent=false tty=true query=tty"+sofar)
	if got := h.screen(t); got != "911 GA APT NO.2 Q GA" {
		t.Errorf("the caller read %q", got)
	}

	long := strings.Repeat("STAY ", 60) + "GA"
	d.post(messages, `{"text": "`+long+`"}`)
	must(t, h.HangUp())
	d.expect(conversation, "ended silent=false tty=true query=tty"+sofar+` call_taker:"`+long+`" failed`)
	if status := d.post(messages, `{"text": "HELLO"}`); status != http.StatusConflict {
		t.Errorf("a message to an ended call gets %d", status)
	}
}

func TestSilentLineIsQueriedAndKept(t *testing.T) {
	t.Parallel()
	d := start(t, sipSettings+"tty: {silent_after: 500ms, greeting: GA, answer_wait: 2s}")
	h := dialWithTTY(d)
	d.expect(conversation, "active silent=true tty=false query=")
	query := "/v1/calls/" + d.calls()[0].ID + "/tty-query"
	if status := d.post(query, ""); status != http.StatusAccepted {
		t.Fatalf("a query gets %d", status)
	}
	d.expect(conversation, `active silent=true tty=false query=no_answer system:"GA" sent`)

	// A caller who only taps the space bar.
	d.post(query, "")
	d.expect(conversation, `active silent=true tty=false query=pending system:"GA" sent system:"GA" sent`)
	h.types("   ")
	d.expect(conversation, `active silent=false tty=true query=tty system:"GA" sent system:"GA" sent`)
	must(t, h.HangUp())
}
