package additional

import (
	"reflect"
	"slices"
	"strings"

	"spillway/internal/call"
	"spillway/sip/internal/xmltree"
)

// subscribers reads the cards of the SubscriberInfo blocks (section 4.4).
func (r *reader) subscribers(blocks []*xmltree.Node) (all []call.Subscriber) {
	for _, block := range blocks {
		for _, card := range block.All("vcard") {
			s := r.subscriber(card)
			if reflect.ValueOf(s).IsZero() {
				continue
			}
			s.Private = anyOf([]string{block.Attr("privacyRequested")}, "true", "1")
			repeated := slices.ContainsFunc(all, func(earlier call.Subscriber) bool { return reflect.DeepEqual(earlier, s) })
			if !repeated && r.room(len(all), maxSubscribers, "subscribers") {
				all = append(all, s)
			}
		}
	}
	return all
}

// callerName is the first subscriber's name that is not a carrier's, as a prepaid account's may be.
func callerName(subscribers []call.Subscriber, providers []call.Provider) string {
	for _, s := range subscribers {
		isCarrier := func(p call.Provider) bool { return !hasType(p, client) && strings.EqualFold(p.Name, s.Name) }
		if s.Name != "" && !slices.ContainsFunc(providers, isCarrier) {
			return s.Name
		}
	}
	return ""
}
