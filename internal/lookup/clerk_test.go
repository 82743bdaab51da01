package lookup

import (
	"cmp"
	"fmt"
	"strings"
	"testing"
	"time"

	"spillway/ali"
	"spillway/internal/call"
)

const (
	ann, bob = "3035550101", "3035550102"
	pani     = "3035110177"
)

// site is a clerk and a tracker, wired as the daemon wires them, and the database that they ask.
type site struct {
	clerk      *Clerk
	tracker    *call.Tracker
	now        time.Duration
	records    []*call.Record
	asked      []ali.Query
	askedAt    []time.Duration
	unanswered []int
	forgetful  bool // the database does not repeat the position
}

func newSite() *site {
	s := &site{}
	s.clerk = NewClerk(Schedule{Timeout: 20 * time.Second, RebidAfter: 15 * time.Second, RebidEvery: 30 * time.Second}, 2, s)
	s.tracker = call.NewTracker(call.Rules{PANIWindow: time.Minute, IdleTimeout: time.Hour, CDRWait: time.Hour}, func() string { return fmt.Sprint(len(s.records)) })
	return s
}

func (s *site) Ask(q ali.Query)     { s.asked, s.askedAt = append(s.asked, q), append(s.askedAt, s.now) }
func (s *site) Unanswered(link int) { s.unanswered = append(s.unanswered, link) }

func (s *site) apply(event call.Event) {
	for _, change := range s.tracker.Apply(call.Moment{Elapsed: s.now}, event) {
		if change.Serial == len(s.records) {
			s.records = append(s.records, change.Record)
		}
		s.clerk.Observe(change, s.now)
	}
}

func (s *site) wait(seconds int) {
	for range seconds {
		s.now += time.Second
		for _, event := range s.clerk.Tick(s.now) {
			s.apply(event)
		}
	}
}

func (s *site) ring(dialog call.Dialog, callback, pani string) {
	s.apply(&call.Invite{Carried: call.Carried{Dialog: dialog, Facts: call.Facts{Caller: call.Caller{Callback: callback, PANI: pani}}}})
}

func (s *site) firstHangsUp() { s.apply(call.Hangup{Dialog: "a"}) }

// answer answers the nth query on a link, with a wireless caller's fix.
func (s *site) answer(link, n int, callback string, lat float64) {
	spill := &call.Spill{Link: "db", Facts: call.Facts{
		Kind: call.Wireless, Position: fmt.Sprintf("%02d", s.asked[n].Position), Raw: fmt.Sprint(lat),
		Caller: call.Caller{Callback: callback, PANI: pani}, Location: call.Location{Describes: call.OfCaller, Lat: lat},
	}}
	if s.forgetful {
		spill.Position = "00"
	}
	s.apply(s.clerk.Answer(link, spill, s.now))
}

func (s *site) check(t *testing.T, want string) {
	t.Helper()
	var got []string
	for _, r := range s.records {
		got = append(got, fmt.Sprint(cmp.Or(r.Caller.Callback, "-"), " ", r.Location.Lat, " ", len(r.Warnings), r.Position))
	}
	if strings.Join(got, "; ") != want {
		t.Errorf("callbacks, fixes and warnings are %q, want %s", got, want)
	}
}

func TestFirstAnswerWinsAndRebidsLastAsLongAsTheCall(t *testing.T) {
	s := newSite()
	s.ring("a", "", pani)
	s.answer(1, 0, ann, 31)
	s.answer(0, 0, ann, 32)
	s.check(t, ann+" 31 0")
	for n := 1; n <= 2; n++ {
		s.wait(15 * n)
		s.answer(0, n, ann, 40+float64(n))
	}
	s.answer(1, 1, ann, 41) // older than what the record has
	s.check(t, ann+" 42 0")
	s.wait(25)
	s.firstHangsUp()
	s.wait(3600)
	if got := fmt.Sprint(s.askedAt, s.asked[2].Number, s.unanswered); got != "[0s 15s 45s]"+pani+"[1]" {
		t.Errorf("queries and silent links are %s", got)
	}
	if c := s.clerk; len(c.cases)+len(c.holders)+len(c.queries) > 0 {
		t.Errorf("the clerk still holds %v, %v and %v", c.cases, c.holders, c.queries)
	}
}

func TestTimeOutWarnsAndTriesAgain(t *testing.T) {
	s := newSite()
	s.ring("a", ann, "")
	s.wait(20)
	s.check(t, ann+" 0 1")
	s.answer(0, 1, ann, 31)
	s.check(t, ann+" 31 0")
	if fmt.Sprint(s.unanswered) != "[0 1]" {
		t.Errorf("silent links are %v", s.unanswered)
	}
}

func TestHangUpStillGetsItsAnswer(t *testing.T) {
	s := newSite()
	s.ring("a", "", pani)
	s.firstHangsUp()
	s.wait(12)
	s.answer(0, 0, ann, 31)
	s.check(t, ann+" 31 0")
	if err := s.clerk.Rebid("0", s.now); err == nil {
		t.Error("an ended call was rebid")
	}
}

func TestLateAnswerNeverLandsOnAnotherCaller(t *testing.T) {
	for _, forgetful := range []bool{false, true} {
		for _, callback := range []string{"", ann} {
			for _, order := range [][]int{{0, 1}, {1, 0}} {
				s := newSite()
				s.forgetful = forgetful
				s.ring("a", "", pani)
				s.firstHangsUp()
				s.wait(30)
				s.ring("b", "", pani)
				for _, n := range order {
					s.answer(0, n, []string{callback, strings.Replace(callback, ann, bob, 1)}[n], 31+float64(n))
					if a, b := s.records[0].Location.Lat, s.records[1].Location.Lat; a == 32 || b == 31 {
						t.Errorf("forgetful %v, callback %q, order %v: fixes are %v and %v", forgetful, callback, order, a, b)
					}
				}
				if s.wait(20); forgetful { // a query settles it once the first can be answered no more
					s.wait(int(lateLimit.Seconds()))
					s.answer(0, len(s.asked)-1, bob, 32)
				}
				if got := s.records[1].Location.Lat; got != 32 {
					t.Errorf("forgetful %v, callback %q, order %v: the second caller's fix is %v", forgetful, callback, order, got)
				}
			}
		}
	}
}

func TestStrayAnswersOfAnEarlierCaller(t *testing.T) {
	s := newSite()
	s.ring("a", "", pani)
	s.answer(0, 0, ann, 31)
	s.firstHangsUp()
	s.wait(11)
	s.ring("b", "", pani)
	s.answer(0, 0, ann, 31) // again
	s.forgetful = true
	s.answer(0, 0, ann, 31)
	s.check(t, ann+" 31 0; - 0 0")

	s = newSite()
	s.forgetful = true
	s.ring("a", "", pani)
	s.firstHangsUp()
	s.wait(30)
	s.ring("b", "", pani)
	s.answer(0, 1, bob, 32)
	s.wait(20)
	s.answer(0, 0, ann, 31) // while the second caller's next query is out
	s.check(t, "- 0 1; - 0 1")
}

func TestSlowAnswersAreUsedInTheirOrder(t *testing.T) {
	s := newSite()
	s.ring("a", "", pani)
	s.wait(20)
	s.answer(0, 0, ann, 31)
	s.answer(0, 1, ann, 31.01)
	s.check(t, ann+" 31.01 0")
}

func TestCutAnswerIsAskedForAgain(t *testing.T) {
	s := newSite()
	s.ring("a", ann, "")
	s.apply(s.clerk.Answer(0, &call.Spill{Link: "db", Damaged: true, Facts: call.Facts{Kind: call.Wireline, Caller: call.Caller{Callback: ann}, Raw: "x"}}, 0))
	if s.wait(20); len(s.asked) != 2 {
		t.Errorf("queries are %v", s.asked)
	}
}

func TestImpossibleJumpIsWarnedOf(t *testing.T) {
	s := newSite()
	s.ring("a", "", pani)
	s.answer(0, 0, "", 31)
	s.wait(15)
	s.answer(0, 1, bob, 32)
	s.check(t, bob+" 32 1")
}

func TestRebidAfterThePANIHasPassedOn(t *testing.T) {
	s := newSite()
	s.ring("a", "", pani)
	s.answer(0, 0, ann, 31)
	if err := s.clerk.Rebid("0", s.now); err != nil || len(s.asked) != 2 {
		t.Fatalf("%v, with %d queries", err, len(s.asked))
	}
	s.answer(0, 1, bob, 44)
	s.check(t, ann+" 31 1")
}

func TestOnlyMobilesOfOurOwnAreRebid(t *testing.T) {
	s := newSite()
	s.apply(&call.Spill{Link: "cpe", Facts: call.Facts{Kind: call.Wireless, Caller: call.Caller{PANI: pani}, Raw: "x"}})
	s.apply(&call.Spill{Link: "cpe", Facts: call.Facts{Kind: call.Wireline, Caller: call.Caller{Callback: ann}, Raw: "y"}})
	s.ring("a", ann, "")
	s.ring("b", "", "")
	s.wait(600)
	if len(s.asked) > 0 || s.clerk.Rebid("2", s.now) == nil || s.clerk.Rebid("0", s.now) != nil || len(s.asked) != 1 {
		t.Errorf("queries are %v", s.asked)
	}
}
