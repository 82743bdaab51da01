package additional

import (
	"slices"
	"strings"

	"spillway/internal/call"
	"spillway/sip/internal/xmltree"
)

// Types of provider (section 4.1.4).
const (
	client             = "Client" // the caller's own device
	accessProvider     = "Access Network Provider"
	telecomProvider    = "Telecom Provider"
	relayProvider      = "Relay Provider"
	telematicsProvider = "Telematics Provider"
)

// nearness lists types by how much they know of a caller, the least first. Others know less still.
var nearness = []string{accessProvider, telecomProvider, relayProvider, telematicsProvider}

// providers returns them all, and the one to ring about the caller. Of two of one type, that is
// the one who supplied a block about the caller's account, and else the first.
func (r *reader) providers(blocks, accountBlocks []*xmltree.Node) (all []call.Provider, best call.Provider) {
	suppliers := map[string]bool{}
	for _, block := range accountBlocks {
		if ref := reference(block); ref != "" {
			suppliers[ref] = true
		}
	}
	bestRank := -1
	for _, block := range blocks {
		p := provider(block)
		if p == (call.Provider{}) {
			r.problem("has a ProviderInfo block that names no provider")
			continue
		}
		all = add(r, all, p, maxProviders, "providers")
		rank := 2 * (1 + slices.IndexFunc(nearness, func(t string) bool { return hasType(p, t) }))
		if suppliers[reference(block)] {
			rank++
		}
		if rank > bestRank && !hasType(p, client) {
			best, bestRank = p, rank
		}
	}
	return all, best
}

func provider(block *xmltree.Node) call.Provider {
	contact := text(block.Find("ContactURI"))
	if contact == "" {
		contact = value(block.Find("DataProviderContact", "tel"))
	}
	return call.Provider{
		// Without its URN, a company's id is the one that an ALI spill carries.
		ID:      strings.TrimPrefix(text(block.Find("ProviderID")), "urn:nena:companyid:"),
		Name:    text(block.Find("DataProviderString")),
		Contact: telephone(contact),
		Type:    text(block.Find("TypeOfProvider")),
	}
}

// reference is the same in all the blocks that one provider added.
func reference(block *xmltree.Node) string { return block.Find("DataProviderReference").Text() }

func hasType(p call.Provider, name string) bool { return strings.EqualFold(p.Type, name) }

// telephone returns ten digits for a North American number, and any other contact as it came.
// So does one with an extension, which the digits alone would not reach.
func telephone(contact string) string {
	number := contact
	switch scheme, rest, _ := strings.Cut(strings.ToLower(contact), ":"); scheme {
	case "tel":
		number = rest
	case "sip", "sips":
		// Other digits before the @ are an account's name (RFC 3261, 19.1.1).
		if strings.HasPrefix(rest, "+") || strings.Contains(rest, ";user=phone") {
			number, _, _ = strings.Cut(rest, "@")
		}
	}
	number, parameters, _ := strings.Cut(number, ";")
	if digits := call.ParseNumber(number); len(digits) == 10 && digits[0] != '+' && !strings.Contains(";"+parameters, ";ext=") {
		return digits
	}
	return contact
}
