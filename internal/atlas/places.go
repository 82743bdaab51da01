package atlas

import (
	"hash/maphash"
	"slices"
	"strings"

	"spillway/internal/call"
)

// places is the addresses and intersections. A million of them hold no pointers, and so cost the
// garbage collector nothing while calls are taken.
type places struct {
	all        []place
	text       string // of each place in turn: house number, detail and landmark, with a NUL between
	streets    []street
	localities []locality

	streetsByKey map[string][]uint32
	byHouse      []uint64 // sorted: a hash of street and house number, then an index in all
	seed         maphash.Seed
}

type place struct {
	at               packed
	textEnd          uint32
	street, locality uint32
}

func (p *places) texts(i uint32) (house, detail, landmark string) {
	var start uint32
	if i > 0 {
		start = p.all[i-1].textEnd
	}
	house, rest, _ := strings.Cut(p.text[start:p.all[i].textEnd], "\x00")
	detail, landmark, _ = strings.Cut(rest, "\x00")
	return house, detail, landmark
}

func (p *places) landmark(i uint32) call.Landmark {
	house, detail, name := p.texts(i)
	street, l := p.streets[p.all[i].street].name, &p.localities[p.all[i].locality]
	return call.Landmark{
		Intersection: house == "" && strings.Contains(street, " & "),
		Point:        p.all[i].at.point(),
		Address: call.Address{
			HouseNumber: house, Street: street, Detail: detail, Landmark: name,
			Community: l.community(), County: l.county, State: l.state, PostalCode: l.postalCode, Country: l.country,
		},
	}
}

func (p *places) hash(street uint32, houseKey string) uint64 {
	return uint64(uint32(maphash.String(p.seed, houseKey))+street) << 32
}

// at returns the places with a house number on a street.
func (p *places) at(houseKey, streetKey string) []uint32 {
	var found []uint32
	for _, street := range p.streetsByKey[streetKey] {
		hash := p.hash(street, houseKey)
		first, _ := slices.BinarySearch(p.byHouse, hash)
		for _, item := range p.byHouse[first:] {
			if item>>32 != hash>>32 {
				break
			}
			i := uint32(item)
			if house, _, _ := p.texts(i); p.all[i].street == street && keyOfHouse(house) == houseKey {
				found = append(found, i)
			}
		}
	}
	return found
}

// register fills places, keeping each street and locality once.
type register struct {
	places     *places
	text       strings.Builder
	streets    map[street]uint32
	localities map[locality]uint32
}

func newRegister(p *places) register {
	return register{places: p, streets: map[street]uint32{}, localities: map[locality]uint32{}}
}

func (r *register) add(at packed, e entry) error {
	if len(r.places.all) == maxPlaces {
		return tooMany(maxPlaces, "addresses and intersections")
	}
	if r.text.Len() > maxPlaceText {
		return tooMany(maxPlaceText, "bytes of house numbers, units and names")
	}
	for _, text := range []string{e.house, "\x00", e.detail, "\x00", e.landmark} {
		r.text.WriteString(text)
	}
	r.places.all = append(r.places.all, place{at, uint32(r.text.Len()), r.street(e.street), r.locality(e.locality)})
	return nil
}

func (r *register) street(s street) uint32 {
	i, known := r.streets[s]
	if !known {
		detach(&s.name, &s.legacy)
		i = uint32(len(r.places.streets))
		r.streets[s], r.places.streets = i, append(r.places.streets, s)
	}
	return i
}

func (r *register) locality(l locality) uint32 {
	i, known := r.localities[l]
	if !known {
		detach(&l.county, &l.state, &l.postalCode, &l.country)
		for c := range l.communities {
			detach(&l.communities[c])
		}
		i = uint32(len(r.places.localities))
		r.localities[l], r.places.localities = i, append(r.places.localities, l)
	}
	return i
}

// detach copies cells, each of which would otherwise keep its whole row in memory.
func detach(cells ...*string) {
	for _, cell := range cells {
		*cell = strings.Clone(*cell)
	}
}

func (r *register) finish() {
	p := r.places
	p.text, p.seed = r.text.String(), maphash.MakeSeed()
	r.streets, r.localities = nil, nil
	p.streetsByKey = make(map[string][]uint32, len(p.streets))
	for i, s := range p.streets {
		for _, key := range slices.Compact([]string{keyOfStreet(s.name), keyOfStreet(s.legacy)}) {
			if key != "" {
				p.streetsByKey[key] = append(p.streetsByKey[key], uint32(i))
			}
		}
	}
	p.byHouse = make([]uint64, len(p.all))
	for i, one := range p.all {
		house, _, _ := p.texts(uint32(i))
		p.byHouse[i] = p.hash(one.street, keyOfHouse(house)) | uint64(i)
	}
	slices.Sort(p.byHouse)
}
