package webhook

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strconv"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"spillway/internal/cad"
	"spillway/internal/journal"
)

const latency = 5 * time.Millisecond

type reply struct {
	status     int
	after      time.Duration // beyond the latency
	retryAfter string
}

type request struct {
	name string
	at   time.Duration
}

// bench plays both the courier and the receiver, on the clock of a synctest bubble.
type bench struct {
	*testing.T
	sender   *sender
	began    time.Time
	owed     []journal.Revision
	seq      int64
	done     map[string]time.Duration
	setAside []string
	standing error

	mu           sync.Mutex
	reply        func(name string) reply
	requests     []request
	flying       map[string]bool
	mostInFlight int
}

func onBench(t *testing.T, reply func(name string) reply, test func(*bench)) {
	t.Helper()
	synctest.Test(t, func(t *testing.T) {
		b := &bench{T: t, began: time.Now(), reply: reply, done: map[string]time.Duration{}, flying: map[string]bool{}}
		b.sender = newSender(b, 16)
		defer b.sender.Close() //nolint:errcheck // it cannot fail
		test(b)
	})
}

func always(status int) func(string) reply {
	return func(string) reply { return reply{status: status} }
}

func only(name string, r reply) func(string) reply {
	return func(asked string) reply {
		if asked == name {
			return r
		}
		return reply{status: 200}
	}
}

func nameOf(r journal.Revision) string { return r.CallID + ":" + strconv.Itoa(r.Number) }

func (b *bench) close() {}

func (b *bench) post(ctx context.Context, r journal.Revision) answer {
	b.mu.Lock()
	if b.flying[r.CallID] {
		b.Errorf("%s is posted while its call is in flight", nameOf(r))
	}
	b.flying[r.CallID], b.requests = true, append(b.requests, request{nameOf(r), time.Since(b.began)})
	b.mostInFlight = max(b.mostInFlight, len(b.flying))
	reply := b.reply(nameOf(r))
	b.mu.Unlock()
	select {
	case <-time.After(latency + reply.after):
	case <-ctx.Done():
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	delete(b.flying, r.CallID)
	return answerOf(&http.Response{StatusCode: reply.status, Header: http.Header{"Retry-After": {reply.retryAfter}}})
}

// turn changes the receiver, and returns what it was asked until now.
func (b *bench) turn(reply func(string) reply) (requests []request, mostInFlight int) {
	b.mu.Lock()
	defer b.mu.Unlock()
	requests, mostInFlight = b.requests, b.mostInFlight
	b.reply, b.requests, b.mostInFlight = reply, nil, 0
	return requests, mostInFlight
}

func (b *bench) add(id string, revisions int) {
	for n := range revisions {
		b.seq++
		b.owed = append(b.owed, journal.Revision{Seq: b.seq, CallID: id, Number: n + 1})
	}
}

func (b *bench) addCalls(calls, revisions int) {
	for i := range calls {
		b.add("call"+strconv.Itoa(i), revisions)
	}
}

// run sends until nothing is owed, or for so long.
func (b *bench) run(limit time.Duration) {
	for end := time.Now().Add(limit); len(b.owed) > 0 && time.Now().Before(end); {
		began := time.Now()
		b.standing = b.sender.Send(b.Context(), slices.Clone(b.owed[:min(len(b.owed), 256)]), b.receipt)
		if took := time.Since(began); took > cad.Patience {
			b.Errorf("Send took %v", took)
		}
		if delay, ok := errors.AsType[cad.Delay](b.standing); ok {
			time.Sleep(delay.After)
		}
	}
}

func (b *bench) receipt(r journal.Revision, refusal error) {
	first := slices.IndexFunc(b.owed, func(x journal.Revision) bool { return x.CallID == r.CallID })
	if first < 0 || b.owed[first].Seq != r.Seq {
		b.Fatalf("the receipt for %s is out of turn", nameOf(r))
	}
	b.owed, b.done[nameOf(r)] = slices.Delete(b.owed, first, first+1), time.Since(b.began)
	if refusal != nil {
		b.setAside = append(b.setAside, nameOf(r))
	}
}

func (b *bench) expect(owed int, isUp bool, setAside ...string) {
	b.Helper()
	slices.Sort(b.setAside)
	if len(b.owed) != owed || isUp != (b.standing == nil) || !slices.Equal(b.setAside, setAside) {
		b.Fatalf("%d are owed, %q set aside, and it stands at %v; want %d, %q, and up %v", len(b.owed), b.setAside, b.standing, owed, setAside, isUp)
	}
}

func TestManyCallsAtOnce(t *testing.T) {
	onBench(t, always(204), func(b *bench) {
		b.addCalls(500, 4)
		b.run(time.Second)
		b.expect(0, true)
		if requests, most := b.turn(nil); len(requests) != 2000 || most != 16 {
			b.Errorf("%d requests, %d at once", len(requests), most)
		}
	})
}

func TestSlowPostHoldsUpOnlyItsCall(t *testing.T) {
	onBench(t, only("slow:1", reply{status: 200, after: 8 * time.Second}), func(b *bench) {
		b.add("slow", 2)
		b.addCalls(500, 4)
		b.run(time.Second)
		b.expect(2, true)
		b.run(time.Minute)
		b.expect(0, true)
		if requests, _ := b.turn(nil); len(requests) != 2002 {
			b.Errorf("%d requests", len(requests))
		}
	})
}

func TestBackOff(t *testing.T) {
	onBench(t, always(503), func(b *bench) {
		b.add("a", 1)
		b.run(20 * time.Second)
		requests, _ := b.turn(nil)
		var gaps []time.Duration
		for i := range requests[1:] {
			gaps = append(gaps, requests[i+1].at-requests[i].at-latency)
		}
		if got, want := fmt.Sprint(gaps), "[100ms 200ms 400ms 800ms 1.6s 3.2s 5s 5s]"; got != want {
			b.Errorf("the pauses are %s, want %s", got, want)
		}
	})
}

func TestOutageIsProbedAndSetsNothingAside(t *testing.T) {
	for _, status := range []int{301, 401, 403, 404, 405, 408, 425, 429, 500, 502, 503, 504} {
		t.Run(strconv.Itoa(status), func(t *testing.T) {
			failing := func(string) reply { return reply{status: status, after: 300 * time.Millisecond} }
			onBench(t, failing, func(b *bench) {
				b.addCalls(40, 2)
				b.run(time.Second)
				b.turn(failing)
				b.run(5 * time.Minute)
				b.expect(80, false)
				if requests, most := b.turn(always(200)); most != 1 || len(requests) > 100 {
					b.Errorf("%d requests, %d at once", len(requests), most)
				}
				b.run(longestPause + time.Second)
				b.expect(0, true)
			})
		})
	}
}

func TestBriefRecoverySetsNothingAside(t *testing.T) {
	count := 0
	onBench(t, func(string) reply {
		if count++; count == 20 {
			return reply{status: 200}
		}
		return reply{status: 500}
	}, func(b *bench) {
		b.addCalls(8, 2)
		b.run(10 * time.Minute)
		b.expect(15, false)
	})
}

func TestRetryAfterHoldsEveryCall(t *testing.T) {
	onBench(t, func(string) reply { return reply{status: 429, retryAfter: "30"} }, func(b *bench) {
		b.addCalls(20, 1)
		b.run(time.Second)
		b.turn(always(200))
		b.run(time.Minute)
		b.expect(0, true)
		if requests, _ := b.turn(nil); requests[0].at != 30*time.Second+latency {
			b.Errorf("it is asked again after %v", requests[0].at)
		}
	})
}

func TestRefusalLetsItsCallGoOn(t *testing.T) {
	onBench(t, only("a:2", reply{status: 422}), func(b *bench) {
		b.add("a", 3)
		b.run(time.Second)
		b.expect(0, true, "a:2")
	})
}

func TestPoisonIsSetAsideOnceAnotherIsAccepted(t *testing.T) {
	onBench(t, only("a:1", reply{status: 500}), func(b *bench) {
		b.add("a", 2)
		b.run(time.Hour)
		b.expect(2, false)
		b.add("b", 1)
		added := time.Since(b.began)
		b.run(2 * time.Second)
		b.expect(0, true, "a:1")
		if waited := b.done["b:1"] - added; waited > cad.Patience {
			b.Errorf("the other call waited %v", waited)
		}
	})
}

func TestPoisonInABusyStream(t *testing.T) {
	onBench(t, only("a:1", reply{status: 403}), func(b *bench) {
		b.add("a", 1)
		b.addCalls(1000, 4)
		b.run(2 * time.Second)
		b.expect(0, true, "a:1")
	})
}

func TestRecordThatHangsTheReceiverBlocksNoOther(t *testing.T) {
	onBench(t, only("a:1", reply{status: 504, after: 10 * time.Second}), func(b *bench) {
		b.add("a", 1)
		b.run(12 * time.Second)
		b.add("b", 3)
		b.run(time.Second)
		b.expect(1, true)
		b.run(time.Hour)
		b.expect(1, false)
	})
}

func TestResendWaitsForWhatIsInFlight(t *testing.T) {
	onBench(t, only("a:2", reply{status: 200, after: time.Second}), func(b *bench) {
		b.add("a", 2)
		all := slices.Clone(b.owed)
		b.run(cad.Patience)
		b.owed = all
		b.run(time.Minute)
		b.expect(0, true)
		if requests, _ := b.turn(nil); len(requests) != 4 || requests[2].name != "a:1" {
			b.Errorf("the requests are %v", requests)
		}
	})
}

func TestRecordThatLooksLikeAnOutageIsSetAsideWhileOthersPass(t *testing.T) {
	for _, failure := range []reply{{status: 502}, {status: 504, after: 10 * time.Second}} {
		onBench(t, only("a:1", failure), func(b *bench) {
			b.add("a", 1)
			b.run(time.Minute)
			b.expect(1, false)
			for i := range 12 {
				id, added := strconv.Itoa(i), time.Since(b.began)
				b.add(id, 1)
				b.run(21 * time.Second)
				if waited := b.done[id+":1"] - added; waited < 0 || waited > failure.after/10+2*cad.Patience {
					b.Errorf("call %s waited %v", id, waited)
				}
			}
			b.expect(0, true, "a:1")
		})
	}
}

func TestOutageThatFollowsABlipSetsNothingAside(t *testing.T) {
	onBench(t, only("b:1", reply{status: 503}), func(b *bench) {
		b.add("b", 1)
		b.run(time.Second)
		b.add("a", 1)
		b.run(cad.Patience)
		b.turn(always(503))
		b.run(time.Hour)
		b.expect(1, false)
	})
}
