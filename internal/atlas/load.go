package atlas

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"spillway/internal/call"
	"spillway/internal/sheet"
)

// loader holds what is needed only until the indexes are built.
type loader struct {
	atlas        *Atlas
	register     register
	roadVertices int
	surveys      []*survey // of the files that were read whole
	errs         []error
}

// layer is one key of the settings.
type layer struct {
	paths []string
	add   func(*feature) (skipped string, err error)
	mend  string // for a file with nothing of use in it
}

// Load reads the files. Its error joins the first mistake of each.
func Load(s Settings) (*Atlas, error) {
	a := &Atlas{}
	l := loader{atlas: a, register: newRegister(&a.places)}
	l.read(layer{s.Boundaries, l.addBoundary, "boundaries takes polygons"})
	if len(l.errs) == 0 {
		l.errs = append(l.errs, a.boundaries.claim(s.Jurisdiction))
	}
	l.read(layer{s.Addresses, l.addAddress, "addresses takes points, with fields such as Add_Number and St_Name, or address"})
	l.read(layer{s.Roads, l.addRoad, "roads takes lines, with a field such as St_Name or name"})
	l.read(layer{s.Congested, l.addCongested, "congested takes polygons, or points with a radius_m"})
	l.compareFiles()
	if errors.Join(l.errs...) == nil {
		l.errs = append(l.errs, l.register.addIntersections(a.roads))
	}
	if err := errors.Join(l.errs...); err != nil {
		return nil, err
	}
	l.register.finish()
	a.spots = newSpotTree(&a.places)
	a.boundaries.index()
	a.congested.index()
	a.outline = a.boundaries.outline()
	return a, nil
}

func (l *loader) read(from layer) {
	for _, path := range from.paths {
		s := &survey{path: path, extent: noBox}
		guess, err := readFile(path, func(f *feature) error { return from.take(f, s) })
		if err == nil {
			err = s.checkYield(from.mend)
		}
		if err != nil {
			l.refuse(path, err)
			continue
		}
		l.surveys = append(l.surveys, s)
		if guess.Line > 0 {
			l.atlas.notes = append(l.atlas.notes, position{line: guess.Line}.in(path)+": "+guess.Note())
		}
		l.atlas.notes = append(l.atlas.notes, s.notes()...)
	}
}

func (l *loader) refuse(path string, err error) {
	if _, ok := errors.AsType[located](err); !ok {
		m := placed(position{}, err)
		err = fmt.Errorf("%s: %w", m.in(path), m.error)
	}
	l.errs = append(l.errs, err)
}

func (y layer) take(f *feature, s *survey) error {
	if s.kept+s.skipped == maxFeatures {
		return tooMany(maxFeatures, "entries in the file")
	}
	if err := f.locate(); err != nil {
		return err
	}
	// A geocoder writes zero for what it could not find.
	f.points = slices.DeleteFunc(f.points, func(p call.Point) bool { return p.Lat == 0 || p.Lon == 0 })
	if f.isEmpty() {
		s.skip(f.position, "no coordinates, or 0,0")
		return nil
	}
	if err := s.checkFeature(f); err != nil {
		return err
	}
	skipped, err := y.add(f)
	if skipped != "" {
		s.skip(f.position, skipped)
	} else {
		s.kept++
	}
	return err
}

// compareFiles refuses each file that is near to none of the others.
func (l *loader) compareFiles() {
	var sound []*survey
	for i, s := range l.surveys {
		var err error
		for _, other := range l.surveys[i+1:] {
			err = cmp.Or(err, s.checkBeside(other, false))
		}
		isNear := func(other *survey) bool { return s.extent.gapM(other.extent) <= sameRegionM }
		if err == nil && len(sound) > 0 && !slices.ContainsFunc(sound, isNear) {
			err = s.checkBeside(sound[0], true)
		}
		if err != nil {
			l.refuse(s.path, err)
		} else {
			sound = append(sound, s)
		}
	}
}

func (l *loader) addAddress(f *feature) (skipped string, err error) {
	if len(f.points) == 0 {
		return "a line or a polygon in place of a point", nil
	}
	e := f.entry()
	if e.street.name == "" && e.landmark == "" {
		return "no street and no name", nil
	}
	for _, p := range f.points {
		err = cmp.Or(err, l.register.add(pack(p), e))
	}
	return "", err
}

func (l *loader) addBoundary(f *feature) (skipped string, err error) {
	if len(f.polygons) == 0 {
		return "a point or a line in place of a polygon", nil
	}
	name := strings.Clone(cmp.Or(f.name(), f.values[municipality], f.values[county]))
	return "", l.atlas.boundaries.add(zone{name: name, agency: strings.Clone(f.values[agencyID])}, f.polygons)
}

func (l *loader) addCongested(f *feature) (skipped string, err error) {
	a, name := l.atlas, cmp.Or(f.name(), "congested area")
	switch {
	case len(f.polygons) > 0:
		return "", a.congested.add(zone{name: name}, f.polygons)
	case len(f.points) == 0:
		return "a line in place of a polygon or a point", nil
	case len(a.circles)+len(f.points) > maxCircles:
		return "", tooMany(maxCircles, "congested points")
	}
	radiusM, err := f.radiusM()
	for _, p := range f.points {
		a.circles = append(a.circles, circle{name, p, radiusM})
	}
	return "", err
}

func (f *feature) radiusM() (float64, error) {
	text := f.values[radius]
	if i := strings.IndexByte(text, ','); i >= 0 && len(text)-i == len(",000") {
		return 0, fmt.Errorf("the radius %.30q can be read two ways: write whole metres, with no separator", text)
	}
	radiusM, ok := sheet.ParseNumber(text)
	if !ok || radiusM <= 0 || radiusM > maxRadiusM {
		return 0, fmt.Errorf("a point needs a radius, and has %.30q: give radius_m, in metres up to %d", text, maxRadiusM)
	}
	return radiusM, nil
}

func tooMany(most int, what string) error {
	return fmt.Errorf("there are over %d %s, the most allowed: export only the site's region", most, what)
}
