// Package additional reads the blocks of RFC 7852, in which those who handle a call describe
// themselves, the caller's service and device, and the subscriber.
package additional

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"spillway/internal/call"
	"spillway/internal/words"
	"spillway/sip/internal/xmltree"
)

// Limits of one call.
const (
	maxProviders   = 16
	maxSubscribers = 8
	maxValues      = 8    // in each other list
	maxText        = 200  // characters of a value
	maxComments    = 2000 // characters of all comments together
)

// Read takes the roots of all of a call's XML parts, and passes over those that are not its own.
// It never gives a location: a subscriber's address is where the bills go.
func Read(blocks []*xmltree.Node) (facts call.Facts, problems []string) {
	var r reader
	providers, devices := named(blocks, "ProviderInfo"), named(blocks, "DeviceInfo")
	services, subscribers := named(blocks, "ServiceInfo"), named(blocks, "SubscriberInfo")

	facts.Providers, facts.Provider = r.providers(providers, slices.Concat(services, subscribers))
	facts.Service = r.service(services)
	facts.Device = r.device(devices)
	caller := callerCard(blocks)
	facts.Subscribers = r.subscribers(nil, subscribers)
	facts.Caller.Name = cmp.Or(value(caller.Child("fn")), callerName(facts.Subscribers, facts.Providers))
	// A card outside any block does not say whose it is, so it does not name the caller.
	facts.Subscribers = r.subscribers(facts.Subscribers, bareCards(blocks))
	facts.Comments = r.comments(named(blocks, "Comment"), notes(caller))

	switch {
	case hasType(facts.Provider, telematicsProvider):
		facts.Kind, facts.Telematics = call.Telematics, &call.TelematicsData{Provider: facts.Provider.Name, VehicleNumber: vehicleNumber(devices)}
	case isVehicle(facts.Device): // its carrier is not its telematics provider
		facts.Kind, facts.Telematics = call.Telematics, &call.TelematicsData{VehicleNumber: vehicleNumber(devices)}
	default:
		facts.Kind = kindOf(facts.Service)
	}
	return facts, r.problems
}

// named returns the blocks of one type. Drafts of the RFC had no prefix on the root's name.
func named(blocks []*xmltree.Node, name string) (found []*xmltree.Node) {
	for _, block := range blocks {
		if block.Is(name) || block.Is("EmergencyCallData."+name) {
			found = append(found, block)
		}
	}
	return found
}

// comments joins the comments of all providers (section 4.5), and then any notes about the caller.
func (r *reader) comments(blocks []*xmltree.Node, notes []string) string {
	var comments []string
	for _, block := range blocks {
		for _, n := range append(block.All("Comment"), block) { // the root itself may hold the words
			comments = add(r, comments, n.Text(), maxValues, "comments")
		}
	}
	for _, note := range notes {
		comments = add(r, comments, note, maxValues, "comments")
	}
	all := strings.Join(comments, "; ")
	kept := words.First(all, maxComments)
	if kept != all {
		r.problem("has comments of over %d characters, and the rest was left out", maxComments)
	}
	return kept
}

// reader gathers the problems of one call's blocks.
type reader struct{ problems []string }

func (r *reader) problem(format string, args ...any) {
	if problem := "the additional data " + fmt.Sprintf(format, args...); !slices.Contains(r.problems, problem) {
		r.problems = append(r.problems, problem)
	}
}

// room reports whether a list of this length may grow, and notes a problem if not.
func (r *reader) room(length, limit int, what string) bool {
	if length >= limit {
		r.problem("has over %d %s, and the rest were left out", limit, what)
	}
	return length < limit
}

// add appends a value that is neither empty nor there already, if there is room.
func add[T comparable](r *reader, list []T, value T, limit int, what string) []T {
	var empty T
	if value == empty || slices.Contains(list, value) || !r.room(len(list), limit, what) {
		return list
	}
	return append(list, value)
}

func text(n *xmltree.Node) string { return words.First(n.Text(), maxText) }
