package spill

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"log/slog"
	"maps"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"spillway/ali"
	"spillway/drivers"
	"spillway/internal/cad"
	"spillway/internal/call"
	"spillway/internal/journal"
	"spillway/internal/words"
)

const ack, nak = "\x06", "\x15"

func defaults(layout string) *Settings {
	address, _ := drivers.ParseAddress("tcp://127.0.0.1:1")
	return &Settings{
		Port: drivers.Port{Address: address, DataBits: 8}, loaded: loaded{ali.LayoutNamed(layout)}, Charset: "ascii",
		Ack: true, AckWait: time.Second, Resends: 3, BCC: true, TypeByte: "1", Erase: true, Digits: 2, Spare: "00",
		TelematicsClass: "TLMA", TextClass: "TEXT",
	}
}

// bench is an output, its journal, and the CAD at the far end of its line.
type bench struct {
	*testing.T
	*output
	hangUp func()

	answer  func(frame string) (string, time.Duration)
	answers chan string
	wire    []byte
	frames  []string // as "01 ANN", "E01" or "H"

	seq      int64
	open     map[string]journal.Revision
	owed     []journal.Revision
	refusals []string
}

func onBench(t *testing.T, name string, test func(*bench)) {
	t.Helper()
	t.Run(name, func(t *testing.T) {
		synctest.Test(t, func(t *testing.T) {
			b := &bench{T: t, answers: make(chan string, 99), open: map[string]journal.Revision{}}
			b.always(ack)
			b.start(defaults("30w"), nil)
			defer func() { b.hangUp() }()
			test(b)
		})
	})
}

func (b *bench) start(s *Settings, memory []byte) {
	site := cad.Site{Memory: memory, Live: func() []journal.Revision { return slices.Collect(maps.Values(b.open)) }}
	b.output = newOutput(s, site, newLink(s.Port, slog.New(slog.DiscardHandler)))
	b.connect()
}

func (b *bench) connect() {
	ctx, cancel := context.WithCancel(b.Context())
	var served sync.WaitGroup
	l := b.link
	served.Go(func() { _ = l.Serve(ctx, b) })
	b.hangUp = func() { cancel(); served.Wait() }
	synctest.Wait()
}

func (b *bench) always(answer string) {
	b.answer = func(string) (string, time.Duration) { return answer, 0 }
}

func (b *bench) Peer() string { return "" }

func (b *bench) Write(p []byte) (int, error) {
	var framer ali.Framer
	f := framer.Pause(framer.Append(nil, p))[0]
	frame := string(f.Type) + f.Position
	if f.IsSpill() {
		frame = f.Position + " " + strings.TrimSpace(strings.Split(f.Text, "\r")[1])
	}
	b.wire, b.frames = append(b.wire, p...), append(b.frames, frame)
	answer, delay := b.answer(frame)
	time.AfterFunc(delay, func() { b.answers <- answer })
	return len(p), nil
}

func (b *bench) Read(p []byte) (int, error) {
	select {
	case answer := <-b.answers:
		return copy(p, answer), nil
	case <-time.After(100 * time.Millisecond):
		return 0, nil
	}
}

// revise journals a revision for each of "NAME DESK TRAIT…", where a desk of "-" is none.
func (b *bench) revise(revisions ...string) {
	for _, text := range revisions {
		b.seq++
		words := strings.Fields(text)
		has := func(trait string) bool { return slices.Contains(words, trait) }
		r := call.Record{State: call.Active, Test: has("test"), Outgoing: has("outgoing"), Held: has("held"), UpdatedAt: time.Unix(b.seq*60, 0)}
		r.Kind, r.Position, r.Caller = call.Wireless, strings.Trim(words[1], "-"), call.Caller{Name: words[0], Callback: "3035550101", CanCallBack: true}
		r.Raw = fmt.Sprint(has("rebid"))
		if has("located") {
			r.Location = call.Location{Describes: call.OfCaller, Lat: 38.9, Lon: -104.7}
		}
		if has("admin") {
			r.Kind = call.Admin
		}
		if has("ended") {
			r.State = call.Ended
		}
		content, _ := json.Marshal(r)
		revision := journal.Revision{Seq: b.seq, CallID: words[0], JSON: content}
		if b.owed, b.open[words[0]] = append(b.owed, revision), revision; has("ended") {
			delete(b.open, words[0])
		}
	}
}

// send does as a courier would until nothing is owed, or the output fails.
func (b *bench) send() error {
	for {
		err := b.Send(b.Context(), slices.Clone(b.owed), func(r journal.Revision, refusal error) {
			b.owed = slices.DeleteFunc(b.owed, func(x journal.Revision) bool { return x.Seq == r.Seq })
			if refusal != nil {
				b.refusals = append(b.refusals, r.CallID)
			}
		})
		if delay, ok := errors.AsType[cad.Delay](err); err != nil && (!ok || delay.After > time.Second) {
			b.Errorf("no quick retry after %v", err)
		}
		if err != nil || len(b.owed) == 0 {
			return err
		}
	}
}

func (b *bench) expect(wantErr error, frames string) {
	b.Helper()
	err := b.send()
	if got := strings.Join(b.frames, ", "); got != frames || !errors.Is(err, wantErr) {
		b.Errorf("\n got %s (%v)\nwant %s (%v)", got, err, frames, wantErr)
	}
	b.frames = nil
}

func TestAnswers(t *testing.T) {
	onBench(t, "a NAK, a silence and a framed ACK", func(b *bench) {
		script := []string{nak, "", "\x02" + ack + "\x03"}
		b.answer = func(string) (string, time.Duration) { return script[len(b.frames)-1], 0 }
		b.revise("ANN 01")
		b.expect(nil, "01 ANN, 01 ANN, 01 ANN")
	})
	onBench(t, "silence is an outage", func(b *bench) {
		b.always("")
		b.revise("ANN 01", "BOB 02")
		b.expect(errNeverAnswered, "01 ANN, 01 ANN, 01 ANN, 01 ANN")
		b.always(ack)
		b.expect(nil, "02 BOB, 02 BOB, 01 ANN") // the first ACK might be an earlier frame's
		b.always("")
		b.revise("BOB 02 ended")
		b.expect(errSilent, "E02, E02, E02, E02")
	})
	onBench(t, "a resend's late ACK is not the next frame's", func(b *bench) {
		b.answer = func(frame string) (string, time.Duration) {
			return words.If(frame == "01 ANN", ack), 2500 * time.Millisecond
		}
		b.revise("ANN 01", "BOB 02")
		b.expect(errSilent, "01 ANN, 01 ANN, 01 ANN, 02 BOB, 02 BOB, 02 BOB, 02 BOB")
	})
	onBench(t, "nor is that of a frame that was given up", func(b *bench) {
		b.Heartbeat, b.Resends = time.Minute, 0
		b.answer = func(frame string) (string, time.Duration) {
			return words.If(frame == "H", ack), 1500 * time.Millisecond
		}
		b.expect(errNeverAnswered, "H")
		b.revise("ANN 01")
		b.expect(errNeverAnswered, "01 ANN, 01 ANN")
	})
	onBench(t, "NAK to everything is an outage", func(b *bench) {
		b.Heartbeat, b.Resends = time.Minute, 0
		b.always(nak)
		b.revise("ANN 01", "ANN 01 located", "BOB 02")
		b.expect(errNAK, "01 ANN, H, 02 BOB, H")
		b.expect(errNAK, "01 ANN, H, 02 BOB, H")
		b.always(ack)
		if b.expect(nil, "01 ANN, 01 ANN, 02 BOB"); b.refusals != nil {
			b.Error("refused", b.refusals)
		}
	})
	for heartbeat, want := range map[time.Duration]string{0: "01 ANN, 02 BOB, 01 ANN", time.Minute: "01 ANN, H, 02 BOB, 01 ANN"} {
		onBench(t, "NAK to one call is a refusal", func(b *bench) {
			b.Heartbeat, b.Resends = heartbeat, 0
			b.answer = func(frame string) (string, time.Duration) {
				return map[bool]string{true: nak, false: ack}[frame == "01 ANN"], 0
			}
			b.revise("ANN 01", "ANN 01", "BOB 02")
			first := b.owed[0]
			if b.expect(nil, want); fmt.Sprint(b.refusals) != "[ANN ANN]" {
				b.Error("refused", b.refusals)
			}
			b.always(ack)
			b.owed = append(b.owed, first)
			b.expect(nil, "01 ANN")
		})
	}
	for heartbeat, want := range map[time.Duration]string{0: "02 BOB, 02 BOB, 01 ANN", time.Minute: "H, H, 01 ANN, 02 BOB, 02 BOB"} {
		onBench(t, "silence to one call is a refusal", func(b *bench) {
			b.Heartbeat, b.Resends = heartbeat, 0
			b.answer = func(frame string) (string, time.Duration) { return words.If(frame != "01 ANN", ack), 0 }
			b.revise("ANN 01", "BOB 02")
			b.expect(errNeverAnswered, "01 ANN")
			if b.expect(nil, want); fmt.Sprint(b.refusals) != "[ANN]" {
				b.Error("refused", b.refusals)
			}
		})
		onBench(t, "silence to all is none", func(b *bench) {
			b.Heartbeat = heartbeat
			b.expect(nil, words.If(heartbeat > 0, "H"))
			b.always("")
			b.revise("ANN 01", "BOB 02")
			for range 10 {
				_ = b.send()
			}
			b.always(ack)
			if err := b.send(); err != nil || b.refusals != nil {
				b.Error(err, b.refusals)
			}
		})
	}
	onBench(t, "a resend does not undo a later screen", func(b *bench) {
		b.revise("ANN 01", "ANN 02 located")
		all := slices.Clone(b.owed)
		b.expect(nil, "01 ANN, 02 ANN, E01")
		b.owed = all
		b.expect(nil, "")
	})
	onBench(t, "an ACK costs no time", func(b *bench) {
		began := time.Now()
		b.revise("ANN 01", "ANN 01 ended")
		if b.expect(nil, "01 ANN, E01"); time.Since(began) > 0 {
			b.Error("it took", time.Since(began))
		}
	})
	onBench(t, "a backlog gives way", func(b *bench) {
		b.answer = func(string) (string, time.Duration) { return ack, cad.Patience }
		b.revise("ANN 01", "BOB 02")
		if err := b.Send(b.Context(), b.owed, func(journal.Revision, error) {}); err != nil || len(b.frames) != 1 {
			b.Error(b.frames, err)
		}
	})
	onBench(t, "a lost link", func(b *bench) {
		b.hangUp()
		b.revise("ANN 01")
		b.expect(context.Canceled, "")
		b.connect()
		b.expect(nil, "01 ANN")
	})
}

func TestHeartbeats(t *testing.T) {
	onBench(t, "while idle", func(b *bench) {
		b.Heartbeat = 30 * time.Second
		b.expect(nil, "H")
		time.Sleep(29 * time.Second)
		b.expect(nil, "")
		time.Sleep(time.Second)
		b.always("")
		b.expect(errSilent, "H, H, H, H")
		b.expect(errSilent, "")
		b.always(ack)
		time.Sleep(probe)
		b.expect(nil, "H, H")
	})
}

func TestPlainestEquipment(t *testing.T) {
	onBench(t, "no ACK, BCC, type or erase", func(b *bench) {
		s := defaults("30w")
		s.Ack, s.BCC, s.TypeByte, s.Erase, s.Digits = false, false, "no", false, 3
		b.hangUp()
		b.start(s, nil)
		b.always("")
		b.revise("ANN 1", "ANN 1 ended")
		if b.expect(nil, "001 ANN"); !strings.HasPrefix(string(b.wire), "\x02001\r") || !strings.HasSuffix(string(b.wire), "\x03") {
			b.Errorf("sent %q", b.wire)
		}
	})
}

func TestCheck(t *testing.T) {
	s := defaults("30w")
	if mistakes := s.Check(); mistakes != nil {
		t.Error(mistakes)
	}
	s.Spare, s.Charset, s.DataBits, s.TextClass = "100", "latin1", 7, "SMS"
	var keys []string
	for _, m := range s.Check() {
		keys = append(keys, m.Key)
	}
	if fmt.Sprint(keys) != "[spare_position charset text_class]" {
		t.Error(keys)
	}
}
