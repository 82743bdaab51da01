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

	byName  hashes // streets
	byHouse hashes // all, by house number and street
	seed    maphash.Seed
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

func (p *places) hash(key string) uint32 { return uint32(maphash.String(p.seed, key)) }

// at returns the places with a house number on a street.
func (p *places) at(houseKey, streetKey string) (found []uint32) {
	for _, street := range p.byName.under(p.hash(streetKey)) {
		if streetKey == "" || !slices.Contains(p.streets[street].keys(), streetKey) {
			continue
		}
		for _, i := range p.byHouse.under(p.hash(houseKey) + street) {
			if house, _, _ := p.texts(i); p.all[i].street == street && keyOfHouse(house) == houseKey {
				found = append(found, i)
			}
		}
	}
	return found
}

func (p *places) index() {
	for i, s := range p.streets {
		for _, key := range s.keys() {
			p.byName.add(p.hash(key), i)
		}
	}
	p.byHouse = make(hashes, 0, len(p.all))
	for i, one := range p.all {
		house, _, _ := p.texts(uint32(i))
		p.byHouse.add(p.hash(keyOfHouse(house))+one.street, i)
	}
	slices.Sort(p.byName)
	slices.Sort(p.byHouse)
}

func (s street) keys() []string {
	if s.legacy == "" {
		return []string{keyOfStreet(s.name)}
	}
	return slices.Compact([]string{keyOfStreet(s.name), keyOfStreet(s.legacy)})
}

// hashes does a map's work in a tenth of its memory, once sorted. Each item is a hash, then an index.
// Hashes collide, so what is found must be checked.
type hashes []uint64

func (h *hashes) add(hash uint32, index int) { *h = append(*h, uint64(hash)<<32|uint64(index)) }

func (h *hashes) under(hash uint32) (indexes []uint32) {
	i, _ := slices.BinarySearch(*h, uint64(hash)<<32)
	for ; i < len(*h) && uint32((*h)[i]>>32) == hash; i++ {
		indexes = append(indexes, uint32((*h)[i]))
	}
	return indexes
}

// register fills places, keeping each street and locality once.
type register struct {
	places     *places
	text       strings.Builder
	streets    map[uint64]uint32 // by hash
	localities map[locality]uint32
}

func newRegister(p *places) register {
	p.seed = maphash.MakeSeed()
	return register{places: p, streets: map[uint64]uint32{}, localities: map[locality]uint32{}}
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
	hash := maphash.Comparable(r.places.seed, s)
	i, known := r.streets[hash]
	if !known || r.places.streets[i] != s {
		detach(&s.name, &s.legacy)
		i = uint32(len(r.places.streets))
		r.streets[hash], r.places.streets = i, append(r.places.streets, s)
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
	r.places.text = r.text.String()
	r.streets, r.localities = nil, nil
	r.places.index()
}
