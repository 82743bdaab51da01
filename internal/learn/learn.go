// Package learn drafts a layout file from spills, knowing no layout.
//
// It looks in each spill for marks: things that a label or a shape gives away, such as a telephone
// number, a class of service or a coordinate. Marks that keep their place from spill to spill
// become spans. Names and addresses have no such marks, so their columns are only ever suggested,
// in comments, for a person to confirm.
package learn

import (
	"fmt"
	"slices"

	"spillway/ali"
)

// Draft is a layout file, and what its reader should know about it.
type Draft struct {
	File   string
	Spills int      // how many different ones it was drafted from
	Fit    int      // how many of those it reads without a fault
	Fields []string // what it reads
	ToDo   []string
}

// Draft drafts the layout of the spills gathered so far.
func (s *Samples) Draft(name string) (Draft, error) {
	if len(s.screens) < minSpills {
		return Draft{}, fmt.Errorf("too few spills: %d different whole ones, and it takes %d: capture ten or more calls, wireline and wireless", len(s.screens), minSpills)
	}
	screens, err := sameLayout(s.screens)
	if err != nil {
		return Draft{}, err
	}
	sh := newSheet(screens)
	sh.placeClass()
	sh.placeFlowingLines()
	sh.placeNumbers()
	sh.placeMeasures()
	sh.placeAnchors()
	sh.suggestTheRest()

	d := Draft{Spills: len(s.screens), Fields: sh.fields(), ToDo: sh.toDo()}
	d.File = sh.file(name, d.ToDo)
	layout, err := ali.ParseLayout([]byte(d.File))
	if err != nil {
		return Draft{}, fmt.Errorf("these spills give no usable layout (%w): check that they are ALI screens", err)
	}
	reader := ali.NewReader(layout)
	for _, sc := range s.screens {
		if !reader.Read(ali.Frame{Text: sc.text}).Misfit {
			d.Fit++
		}
	}
	if d.Fit < d.Spills {
		d.ToDo = append(d.ToDo, `Look at the spills that do not fit with "spillway replay --explain --layout FILE".`)
	}
	return d, nil
}

// toDo lists what the spills could not show.
func (sh *sheet) toDo() []string {
	list := []string{"Complete the name and the address: no street is read until you take the # off its spans."}
	read := sh.fields()
	if !slices.Contains(read, "class") {
		return append(list, "Add the class of service, which was not found: without it a tower cannot be told from a caller.")
	}
	for _, service := range services {
		if len(sh.of(service)) == 0 {
			list = append(list, fmt.Sprintf("No %s spill was seen, so its numbers may be missed or misnamed: learn again with some.", service))
		}
	}
	if !slices.Contains(read, "lat") || !slices.Contains(read, "lon") {
		list = append(list, "No coordinates were found, so none will be read: learn again with Phase II spills.")
	}
	return append(list, sh.doubts...)
}
