package atlas

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
)

var errWKT = errors.New("the well-known text is cut short or malformed (Excel cuts a cell at 32,767 characters): export the layer as GeoJSON")

// readWKT reads a geometry in well-known text, with or without heights and PostGIS's SRID.
func readWKT(text string, g *geometry) error {
	if system, rest, ok := strings.Cut(text, ";"); ok {
		if err := checkSystem(system); err != nil {
			return err
		}
		text = rest
	}
	head, rest, _ := strings.Cut(text, "(")
	kind := strings.TrimRight(strings.ToUpper(strings.TrimSpace(head)), " ZM")
	if _, known := nestHeights[kind]; !known {
		return fmt.Errorf("%.30q is not well-known text that can be read: write POINT, LINESTRING or POLYGON, or a MULTI of one", text)
	}
	r := wktReader{rest: rest}
	height, err := r.list(1)
	if err != nil {
		return err
	}
	if strings.TrimSpace(r.rest) != "" {
		return errWKT
	}
	if r.height = height; strings.HasSuffix(kind, "POINT") { // which has brackets where GeoJSON has none
		for _, group := range append(r.groups, r.lines) {
			for _, line := range group {
				g.points = append(g.points, line...)
			}
		}
		return nil
	}
	return g.add(kind, &r.nest)
}

type wktReader struct {
	nest
	rest string
}

// list reads from after an opening bracket, and returns the height of what it read.
func (r *wktReader) list(depth int) (int, error) {
	for items := 0; depth < tallestNest; {
		height, err := r.item(depth)
		if err != nil {
			return 0, err
		}
		if items != 0 && height != items {
			break
		}
		items = height
		r.rest = strings.TrimSpace(r.rest)
		var ok bool
		if r.rest, ok = strings.CutPrefix(r.rest, ")"); ok {
			return r.endList(items), nil
		}
		if r.rest, ok = strings.CutPrefix(r.rest, ","); !ok {
			break
		}
	}
	return 0, errWKT
}

func (r *wktReader) item(depth int) (height int, err error) {
	var isList bool
	if r.rest, isList = strings.CutPrefix(strings.TrimSpace(r.rest), "("); isList {
		return r.list(depth + 1)
	}
	end := strings.IndexAny(r.rest, ",)")
	if end < 0 {
		return 0, errWKT
	}
	numbers := strings.Fields(r.rest[:end])
	if r.rest = r.rest[end:]; len(numbers) < 2 || len(numbers) > 4 {
		return 0, errWKT
	}
	x, errX := strconv.ParseFloat(numbers[0], 64)
	y, errY := strconv.ParseFloat(numbers[1], 64)
	if errX != nil || errY != nil {
		return 0, errWKT
	}
	return 1, r.addPosition(x, y)
}
