package eido

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"spillway/internal/call"
	"spillway/internal/words"
)

// addBlocks adds the additional data of RFC 7852. The record does not keep who supplied which block, so
// all but the other providers' own are put down to the one to ring about the caller.
func (d *draft) addBlocks() {
	r := d.r
	others := slices.DeleteFunc(slices.Clone(r.Providers), func(p call.Provider) bool { return p == r.Provider })
	for i, p := range append([]call.Provider{r.Provider}, others...) {
		d.addBlock("ProviderInfo", i, i, "", providerInfo(p))
	}
	if s := r.Service; s != nil {
		d.addBlock("ServiceInfo", 0, 0, "", serviceInfo(s))
	}
	if device := r.Device; device != nil {
		d.addBlock("DeviceInfo", 0, 0, "", deviceInfo(device))
	}
	for i, s := range r.Subscribers {
		d.addBlock("SubscriberInfo", i, 0, attribute("privacyRequested", strconv.FormatBool(s.Private)), element("SubscriberData", xCard(s)))
	}
	d.addBlock("Comment", 0, 0, "", leaf("Comment", r.Comments))
}

// addBlock adds the nth block of a kind, if it has any content.
func (d *draft) addBlock(kind markup, n, supplier int, attributes, content markup) {
	if content == "" {
		return
	}
	name := "EmergencyCallData." + kind
	source := d.part(fmt.Sprint("provider", supplier)).ID + "@" + d.agency.domain()
	root := element(name+` xmlns="urn:ietf:params:xml:ns:EmergencyCallData:`+kind+`"`+attributes, leaf("DataProviderReference", source), content)
	d.call.Blocks = append(d.call.Blocks, add(&d.Blocks, block{d.part(fmt.Sprint(kind, n)), string(name), declaration + string(root)}))
}

func providerInfo(p call.Provider) markup {
	id, series := p.ID, ""
	if id != "" && !strings.Contains(id, ":") { // as an ALI spill gives it
		id, series = "urn:nena:companyid:"+id, "NENA"
	}
	return join(leaf("DataProviderString", cmp.Or(p.Name, p.ID)), leaf("ProviderID", id), leaf("ProviderIDSeries", series),
		leaf("TypeOfProvider", p.Type), leaf("ContactURI", telephone(p.Contact)))
}

func serviceInfo(s *call.Service) markup {
	types := each(s.Types, func(t string) markup { return leaf("ServiceType", t) })
	return join(leaf("ServiceEnvironment", s.Environment), types, leaf("ServiceMobility", s.Mobility))
}

func deviceInfo(d *call.Device) markup {
	ids := each(d.IDs, func(id call.DeviceID) markup {
		return leaf("UniqueDeviceID"+attribute("TypeOfDeviceID", id.Type), id.Value)
	})
	return join(leaf("DeviceClassification", d.Class), leaf("DeviceMfgr", d.Manufacturer), leaf("DeviceModelNr", d.Model), ids)
}

// xCard follows RFC 6351, in which an address has all of its parts, even the empty ones.
func xCard(s call.Subscriber) markup {
	part := func(tag markup, text string) markup { return cmp.Or(leaf(tag, text), "<"+tag+"/>") }
	return element(`vcard xmlns="urn:ietf:params:xml:ns:vcard-4.0"`,
		element("fn", leaf("text", s.Name)),
		element("org", leaf("text", s.Organisation)),
		each(s.Addresses, func(a call.Address) markup {
			return element("adr", "<pobox/>", part("ext", a.Detail), part("street", words.Join(" ", a.HouseNumber, a.Street)),
				part("locality", a.Community), part("region", a.State), part("code", a.PostalCode), part("country", a.Country))
		}),
		each(s.Phones, func(phone string) markup { return element("tel", leaf("uri", telephone(phone))) }),
		each(s.Emails, func(email string) markup { return element("email", leaf("text", email)) }),
		each(s.Languages, func(tag string) markup { return element("lang", leaf("language-tag", tag)) }),
	)
}
