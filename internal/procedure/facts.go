package procedure

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"strings"

	"spillway/internal/call"
	"spillway/internal/show"
	"spillway/internal/words"
)

// beyondMeasure is a distance that is not known. It is over every limit, so it never passes for a close fix.
const beyondMeasure = math.MaxFloat64

// closeFixM is how close a fix that is still to come might be.
const closeFixM = 1

// facts is all that a condition can read. The names of observations and settings stand for places in its lists.
type facts struct {
	Record       *call.Record `expr:"record"`
	Kind         string       `expr:"kind"`
	NoService    bool         `expr:"no_service"`
	CanCallBack  bool         `expr:"can_call_back"`
	HasAddress   bool         `expr:"has_address"`
	HasFix       bool         `expr:"has_fix"`
	UncertaintyM float64      `expr:"uncertainty_m"`
	NearestM     float64      `expr:"nearest_m"`

	// Only steps may read these two, since they follow from the rule.
	Incident bool   `expr:"incident"`
	Uses     string `expr:"uses"`

	Seen    []string  `expr:"$seen"`
	Numbers []float64 `expr:"$numbers"`
	Words   []string  `expr:"$words"`

	known mask
}

// withoutService matches what a handset with no subscription shows in place of its number.
var withoutService = regexp.MustCompile(`^(911\d{7}|\d{3}911\d{4})$`)

func (p *Procedure) factsOf(r *call.Record) facts {
	f := facts{
		Record: r, Kind: string(r.Kind), UncertaintyM: beyondMeasure, NearestM: beyondMeasure,
		Seen: make([]string, len(p.questions)), Numbers: p.values.numbers, Words: p.values.words,
	}
	for i := range p.questions {
		q := &p.questions[i]
		value := r.Observations[q.Name].Value
		if value == "" && q.tell != nil {
			value = q.tell(r)
		}
		if value != "" {
			f.known |= 1 << i
		}
		if f.Seen[i] = cmp.Or(value, q.assume); q.Values == nil && value == call.None {
			f.Seen[i] = ""
		}
	}
	// That a call taker has seen a fix on another screen does not say where it is.
	if f.Seen[qDeviceFix] == "found" && r.LookUps.Device != call.Found && f.Seen[qCallerAddress] == "" {
		f.known &^= 1 << qDeviceFix
	}
	f.CanCallBack = r.Caller.CanCallBack && f.Seen[qUnsafe] != call.Yes
	f.NoService = (r.Kind == call.Wireless || r.Kind == call.Unknown) && withoutService.MatchString(r.Caller.Callback)
	_, f.HasAddress = r.ServiceAddress()

	var fix call.Location
	if fix, f.HasFix = r.Fix(); fix.UncertaintyM > 0 && !fix.Inferred {
		f.UncertaintyM = fix.UncertaintyM
	}
	if f.HasFix && r.Map != nil && r.Map.Nearest != nil {
		f.NearestM = r.Map.Nearest.DistanceM
	}
	return f
}

func (f *facts) isKnown(question int) bool { return f.known&(1<<question) != 0 }

// suppose returns the facts as they would be if a question had this answer.
func (f facts) suppose(i int, q *Question, value string) facts {
	f.Seen = append([]string(nil), f.Seen...)
	f.Seen[i] = value
	f.known |= 1 << i
	if value != q.finds {
		return f
	}
	if i != qMap {
		f.HasFix, f.UncertaintyM = true, closeFixM
	}
	if f.HasFix && f.Record.LookUps.Map != "" {
		f.NearestM = closeFixM
	}
	return f
}

// dependence is the questions whose answers can change each fact that is not one itself.
var dependence = map[string]mask{
	"has_fix":       1<<qDeviceFix | 1<<qRebid,
	"uncertainty_m": 1<<qDeviceFix | 1<<qRebid,
	"nearest_m":     1<<qDeviceFix | 1<<qRebid | 1<<qMap,
}

// lookedUp is the fields of the record, and the phrases, that a look-up fills. No one can try every value that they
// might take, so a condition that reads one is in doubt for as long as its question is open.
var lookedUp = map[string]mask{
	"history": 1 << qHistoryNear, "profile": 1 << qProfileAddress, "map": 1 << qMap,
	"location": 1 << qDeviceFix, "locations": 1 << qDeviceFix,
	"earlier_calls": 1 << qHistoryNear, "nearest": 1 << qMap,
}

// phrases put parts of a record into words, for steps.
var phrases = map[string]func(*call.Record) string{
	"callback_number": func(r *call.Record) string { return cmp.Or(show.Number(r.Caller.Callback), "no number") },
	"carrier": func(r *call.Record) string {
		name := cmp.Or(r.Provider.Name, r.Provider.ID, "the carrier")
		return words.Join(" on ", name, show.Number(r.Provider.Contact))
	},
	"tower": func(r *call.Record) string {
		cell, _ := r.Cell()
		return cmp.Or(show.Address(cell.Address), "not given")
	},
	"nearest": func(r *call.Record) string {
		if r.Map == nil || r.Map.Nearest == nil {
			return ""
		}
		return fmt.Sprintf("%s, %.0f m away", show.Address(r.Map.Nearest.Address), r.Map.Nearest.DistanceM)
	},
	"earlier_calls": func(r *call.Record) string {
		const most = 3
		var calls []string
		for _, e := range r.History[:min(len(r.History), most)] {
			var day string
			if !e.StartedAt.IsZero() {
				day = e.StartedAt.Format("2006-01-02")
			}
			calls = append(calls, words.Join(" ", day, show.Location(e.Location)))
		}
		return strings.Join(calls, "; ")
	},
}
