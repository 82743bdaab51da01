package audit

import (
	"cmp"
	"maps"
	"slices"
	"time"
)

const (
	rationPeriod = 10 * time.Minute
	// perSource is how many refusals of one user, or one address, are written in a period.
	perSource = 60
	// forStrangers is how many are written for all who have not signed in, whose addresses have no bound.
	forStrangers = 180
)

// source is a signed-in user or else an address. The zero value stands for all that came too late to be told apart.
type source struct{ who, role, address string }

// ration keeps a flood of refusals from filling the disk: those past it are only counted.
type ration struct {
	written, leftOut map[source]int
	strangers        int
}

func (r *ration) admits(e Entry) bool {
	if r.written == nil {
		r.written, r.leftOut = map[source]int{}, map[source]int{}
	}
	from, isStranger := source{who: e.Who, role: e.Role}, e.Role == ""
	if isStranger {
		from = source{address: e.Address}
	}
	if r.written[from] >= perSource || isStranger && r.strangers >= forStrangers {
		if r.written[from] == 0 {
			from = source{}
		}
		r.leftOut[from]++
		return false
	}
	if r.written[from]++; isStranger {
		r.strangers++
	}
	return true
}

// renew starts a period, and returns an entry for each source of which some were left out of the last.
func (r *ration) renew(now time.Time) (sums []Entry) {
	for _, from := range slices.SortedFunc(maps.Keys(r.leftOut), func(a, b source) int {
		return cmp.Or(cmp.Compare(a.who, b.who), cmp.Compare(a.address, b.address))
	}) {
		sums = append(sums, Entry{At: now, Who: from.who, Role: from.role, Address: from.address, Action: "more refusals", Outcome: Refused, Count: r.leftOut[from]})
	}
	*r = ration{}
	return sums
}
