package town

import (
	"encoding/json"
	"os"
	"path/filepath"
)

// Settings is the section of a configuration that names the files of WriteMap.
const Settings = `map:
  addresses: [addresses.geojson]
  roads: [roads.geojson]
  boundaries: [boundaries.geojson]
  jurisdiction: [Sample County]
  congested: [congested.geojson]
`

type object = map[string]any

// WriteMap writes the town into a folder, as a site's GIS would export it.
func WriteMap(dir string) error {
	const edgeM = 4000
	layers := map[string][]object{
		"boundaries": {
			area("Sample County", Point{-edgeM, -edgeM}, Point{edgeM, countyLineY}),
			area("North County", Point{-edgeM, countyLineY}, Point{edgeM, edgeM}),
		},
		"congested": {area(Mall.Name, Point{Mall.X - mallHalfM, Mall.Y - mallHalfM}, Point{Mall.X + mallHalfM, Mall.Y + mallHalfM})},
	}
	for _, p := range append(Houses(), Mall) {
		layers["addresses"] = append(layers["addresses"], feature("Point", positions(p.Point)[0],
			object{"house_number": p.Number, "street": p.Street, "community": p.Community(), "state": "CO", "name": p.Name}))
	}
	for _, s := range streets {
		layers["roads"] = append(layers["roads"], feature("LineString", positions(s.vertices()...),
			object{"street": s.Name, "community": s.From.Community(), "state": "CO"}))
	}
	for name, features := range layers {
		text, err := json.Marshal(object{"type": "FeatureCollection", "features": features})
		if err == nil {
			err = os.WriteFile(filepath.Join(dir, name+".geojson"), text, 0o600)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// area is a rectangle on the plan. Its south and north sides have many vertices, so that they bend as the streets beside them do.
func area(name string, southWest, northEast Point) object {
	southEast, northWest := Point{northEast.X, southWest.Y}, Point{southWest.X, northEast.Y}
	ring := append(Street{From: southWest, To: southEast}.vertices(), Street{From: northEast, To: northWest}.vertices()...)
	return feature("Polygon", [][][2]float64{positions(append(ring, southWest)...)}, object{"name": name})
}

func feature(shape string, coordinates any, properties object) object {
	return object{"type": "Feature", "properties": properties, "geometry": object{"type": shape, "coordinates": coordinates}}
}

func positions(points ...Point) (lonLat [][2]float64) {
	for _, p := range points {
		lat, lon := p.Degrees()
		lonLat = append(lonLat, [2]float64{lon, lat})
	}
	return lonLat
}
