package additional

import (
	"reflect"
	"slices"
	"strings"

	"spillway/internal/call"
	"spillway/sip/internal/xmltree"
)

// subscribers adds the cards of SubscriberInfo blocks (section 4.4).
func (r *reader) subscribers(all []call.Subscriber, blocks []*xmltree.Node) []call.Subscriber {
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

// bareCards returns one block of the cards that came outside any.
func bareCards(blocks []*xmltree.Node) []*xmltree.Node {
	return []*xmltree.Node{{Children: slices.Concat(named(blocks, "vcard"), named(blocks, "vcards"))}}
}

// callerCard returns the card of NENA's CallerInfo block, which is about whoever is calling. Its
// groups are about others, such as an emergency contact.
func callerCard(blocks []*xmltree.Node) *xmltree.Node {
	return (&xmltree.Node{Children: named(blocks, "NENA-CallerInfo")}).Find("CallerData", "vcard")
}

func notes(card *xmltree.Node) (all []string) {
	if card != nil {
		for _, property := range card.Children {
			if property.Is("note") {
				all = append(all, value(property))
			}
		}
	}
	return all
}
