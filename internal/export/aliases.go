package export

import (
	"fmt"
	"hash/maphash"
	"math"
	"strconv"
	"strings"

	"spillway/ali"
)

// maxAliases is how many values of one kind are remembered. It is about as many numbers as
// 555-01xx has room for. Beyond it, the oldest alias goes to the newest value.
const maxAliases = 70_000

// aliases hands out invented values in order of first appearance. An alias is not worked out from
// the value, so there is no key to lose, and no way back by trying every telephone number.
type aliases struct {
	kinds map[string]*register
}

type register struct {
	seed   maphash.Seed
	serial map[uint64]int // by hash, so that its size does not depend on the values'
	order  []uint64
	next   int
}

// alias returns what invent makes of a value's serial number, and never the value itself.
func (a *aliases) alias(kind, value string, invent func(serial int) string) string {
	if a.kinds == nil {
		a.kinds = map[string]*register{}
	}
	r := a.kinds[kind]
	if r == nil {
		r = &register{seed: maphash.MakeSeed(), serial: map[uint64]int{}}
		a.kinds[kind] = r
	}
	key := maphash.String(r.seed, value)
	n, known := r.serial[key]
	if !known {
		if n = r.enter(key); invent(n) == value {
			n = r.enter(key)
		}
	}
	return invent(n)
}

func (r *register) enter(key uint64) int {
	n := r.next
	if r.next = (n + 1) % maxAliases; n == len(r.order) {
		r.order = append(r.order, key)
	} else if r.serial[r.order[n]] == n {
		delete(r.serial, r.order[n])
	}
	r.order[n], r.serial[key] = key, n
	return n
}

// areaCodes begin with the N9X codes, which are not in service.
var areaCodes = func() (codes []string) {
	for _, middle := range "9876543210" {
		for n := 20; n < 100; n++ {
			if code := fmt.Sprintf("%d%c%d", n/10, middle, n%10); code[1:] != "11" {
				codes = append(codes, code)
			}
		}
	}
	return codes
}()

// number returns an alias that a reader treats as it did the number: a pANI stays one, and what
// could not be called back still cannot.
func (a *aliases) number(digits string) string {
	const local = 7
	if len(digits) < local || strings.Trim(digits, "0") == "" {
		return digits
	}
	area, exchange := digits[:len(digits)-local], digits[len(digits)-local:][:3]
	assignable := func(code string) bool { return code == "" || code[0] >= '2' && code[1:] != "11" }
	newArea, newExchange, hundreds := "", "555", "01"
	switch {
	case strings.HasSuffix(digits, "0000000"):
		return "290"[:len(area)] + "0000000"
	case ali.LooksLikePANI(digits):
		newExchange = "511"
	case exchange == "911" && digits[len(digits)-4] == '0': // ANI failure
		newExchange = "911"
	case exchange == "911":
		newExchange, hundreds = "911", "11"
	case !assignable(exchange):
		newExchange = "000"
	}
	if !assignable(area) {
		newArea = "911"
	}
	return a.alias(newArea+newExchange+hundreds, digits, func(n int) string {
		code := newArea
		if code == "" {
			code = areaCodes[n/100]
		}
		return fmt.Sprintf("%s%s%s%02d", code[:len(area)], newExchange, hundreds, n%100)
	})
}

// degrees returns an alias without a sign. Every invented point lies in the open Atlantic, north
// and west of 30°N 60°W, and the distances between them mean nothing.
func (a *aliases) degrees(x float64, longitude bool) float64 {
	origin := 30.0
	if longitude {
		origin = 60
	}
	alias := a.alias(fmt.Sprint("degrees from ", origin), fmt.Sprintf("%.6f", math.Abs(x)), func(n int) string {
		return fmt.Sprintf("%.6f", origin+float64(n+1)/1e4)
	})
	x, _ = strconv.ParseFloat(alias, 64)
	return x
}
