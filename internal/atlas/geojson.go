package atlas

import (
	"errors"
	"fmt"
	"io"
	"strconv"

	"spillway/internal/sheet"
	"spillway/internal/textfile"
)

var (
	errEsri       = errors.New("it is Esri JSON, not GeoJSON: export it with Features To JSON and tick Output to GeoJSON, or ask the service for f=geojson")
	errTopoJSON   = errors.New("it is TopoJSON, not GeoJSON: export the layer as GeoJSON")
	errNotGeoJSON = errors.New("it is JSON but not GeoJSON, having no features and no geometry: export the layer as GeoJSON")
	errPartial    = errors.New("the service that made it left features out (exceededTransferLimit): export the whole layer")
)

type geoJSONReader struct {
	scanner
	each    func(*feature) error
	current feature
	count   int
	known   []knownProperty
}

// knownProperty saves looking a name up: features nearly always list their properties in one order.
type knownProperty struct {
	name string
	heading
}

// readGeoJSON reads collections, features or bare geometries, one after another or in an array.
func readGeoJSON(from io.Reader, each func(*feature) error) (textfile.Guess, error) {
	r := geoJSONReader{scanner: newScanner(from), each: each}
	for !r.hasEnded() {
		if r.peek() == '[' {
			r.features()
		} else {
			r.feature()
		}
	}
	if _, placed := errors.AsType[mistake](r.err); r.err == nil || placed {
		return r.guess, r.err
	}
	return r.guess, mistake{position{r.line, r.current.feature}, r.err}
}

func (r *geoJSONReader) features() {
	for ok := r.enter('[', ']'); ok; ok = r.more(']') {
		r.feature()
	}
	if r.err == nil {
		r.current.feature = 0 // what follows is of the whole file
	}
}

// feature reads an object that may turn out to be a collection.
func (r *geoJSONReader) feature() {
	r.peek()
	f := &r.current
	*f = feature{position: position{line: r.line}, geometry: geometry{points: f.points[:0]}}
	if r.count > 0 || r.depth > 0 {
		f.feature = r.count + 1
	}
	if isFeature := r.object(); isFeature && r.err == nil {
		r.count++
		f.feature = r.count
		if err := r.each(f); err != nil {
			r.fail(placed(f.position, err))
		}
	}
}

// object reads a collection, a feature or a geometry, whose members may come in any order.
func (r *geoJSONReader) object() (isFeature bool) {
	var kind string
	var shape nest
	var isCollection, hasCoordinates bool
	for ok := r.enter('{', '}'); ok; ok = r.more('}') {
		switch string(r.name()) {
		case "type":
			kind = string(r.text())
		case "features":
			isCollection = true
			r.features()
		case "properties":
			r.properties()
		case "geometry":
			if isFeature = true; r.peek() == '{' {
				r.object()
			} else {
				r.text()
			}
		case "geometries":
			isFeature = true
			for ok := r.enter('[', ']'); ok; ok = r.more(']') {
				r.object()
			}
		case "coordinates":
			isFeature, hasCoordinates, shape = true, true, nest{}
			shape.height = r.coordinates(&shape, 1)
		default:
			r.otherMember()
		}
	}
	if hasCoordinates && r.err == nil {
		r.fail(r.current.add(kind, &shape))
	}
	if isFeature = isFeature || kind == "Feature"; !isFeature && !isCollection && r.count == 0 && r.depth <= 1 {
		r.fail(errNotGeoJSON)
	}
	return isFeature && !isCollection
}

func (r *geoJSONReader) otherMember() {
	switch string(r.key) {
	case "crs":
		r.system()
	case "attributes", "spatialReference", "geometryType", "rings", "paths":
		r.fail(errEsri)
	case "arcs":
		r.fail(errTopoJSON)
	case "exceededTransferLimit":
		if string(r.text()) == "true" {
			r.fail(errPartial)
		}
	default:
		r.text()
	}
}

// system checks the crs member of GeoJSON as it was before RFC 7946.
func (r *geoJSONReader) system() {
	if r.peek() != '{' {
		if name := r.text(); len(name) > 0 {
			r.fail(checkSystem(string(name)))
		}
		return
	}
	for ok := r.enter('{', '}'); ok; ok = r.more('}') {
		switch string(r.name()) {
		case "properties", "name", "code", "href":
			r.system()
		default:
			r.text()
		}
	}
}

func (r *geoJSONReader) properties() {
	if r.peek() != '{' {
		r.text()
		return
	}
	for i, ok := 0, r.enter('{', '}'); ok; i, ok = i+1, r.more('}') {
		switch h := r.heading(i, r.name()); {
		case h.rank != 0:
			r.current.set(h, string(r.text()))
		case string(r.key) == "exceededTransferLimit":
			r.otherMember()
		default:
			r.text()
		}
	}
}

func (r *geoJSONReader) heading(i int, name []byte) heading {
	const mostKnown = 256
	if i %= mostKnown; i == len(r.known) {
		r.known = append(r.known, knownProperty{})
	}
	if r.known[i].name != string(name) {
		r.known[i] = knownProperty{string(name), headings[sheet.Fold(string(name))]}
	}
	return r.known[i].heading
}

// coordinates reads an array, and returns its height.
func (r *geoJSONReader) coordinates(n *nest, depth int) int {
	if depth > tallestNest {
		r.fail(errNesting)
	}
	if !r.enter('[', ']') {
		return 0
	}
	if r.peek() != '[' {
		return r.position(n, depth)
	}
	items := 0
	for ok := true; ok; ok = r.more(']') {
		height := r.coordinates(n, depth+1)
		if height != 0 && items != 0 && height != items {
			r.fail(errNesting)
		}
		items = max(items, height)
	}
	return n.endList(items)
}

// position reads the rest of an array of numbers. Heights and measures are of no use here.
func (r *geoJSONReader) position(n *nest, depth int) (height int) {
	var numbers [2]float64
	count := 0
	for ok := true; ok; ok = r.more(']') {
		text := r.text()
		if count == len(numbers) {
			continue
		}
		var err error
		isEmptyPoint := depth == 1 && isNull(string(text)) // left as 0, to be skipped as 0,0 is
		if !isEmptyPoint {
			numbers[count], err = strconv.ParseFloat(string(text), 64)
		}
		if count++; err != nil {
			r.fail(fmt.Errorf("the coordinate %.30q is not a number: write decimal degrees", text))
		}
	}
	if count < len(numbers) {
		r.fail(errors.New("a position has one number: give the longitude, then the latitude"))
	}
	r.fail(n.addPosition(numbers[0], numbers[1]))
	return 1
}
