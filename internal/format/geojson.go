package format

import (
	"bytes"
	"encoding/json"
	"strconv"

	"spillway/internal/call"
)

const collection = `{"type":"FeatureCollection","features":[`

// GeoJSON is an RFC 7946 collection with a feature for each call. Only the caller's own place is a geometry.
var GeoJSON = Format{head: collection + "\n", separator: ",\n", foot: "\n]}\n", empty: collection + "]}\n", record: geoFeature}

type feature struct {
	Type       string     `json:"type"`
	ID         string     `json:"id"`
	Geometry   *point     `json:"geometry"`
	Properties properties `json:"properties"`
}

// point has no third number: that is a height above the ellipsoid, and ALI does not say what its altitude is above.
type point struct {
	Type        string     `json:"type"`
	Coordinates [2]float64 `json:"coordinates"`
}

func geoFeature(p []byte, r *call.Record) ([]byte, error) {
	f := feature{Type: "Feature", ID: r.ID, Properties: flatten(r)}
	if own, _ := places(r); own.HasPoint() {
		f.Geometry = &point{"Point", [2]float64{own.Lon, own.Lat}}
	}
	p, err := appendJSON(p, f)
	return bytes.TrimSuffix(p, []byte("\n")), err
}

// properties are flat and in order, since a GIS shows them as a table.
type properties []cell

func (cells properties) MarshalJSON() ([]byte, error) {
	object := append(make([]byte, 0, 1024), '{')
	for _, c := range cells {
		if c.value == "" {
			continue
		}
		if len(object) > 1 {
			object = append(object, ',')
		}
		value := []byte(c.value)
		if c.isText {
			value, _ = json.Marshal(c.value) // a string cannot fail
		}
		object = append(append(strconv.AppendQuote(object, c.column), ':'), value...)
	}
	return append(object, '}'), nil
}
