package call

import "strings"

// desks knows which call each position of each link shows.
type desks map[string]*console

// console is the positions of one link.
type console struct {
	shown    map[string]*entry // by deskNumber
	twoDigit bool              // a spill has named a position by fewer than three digits
}

// deskNumber drops leading zeros, since one feed may call a desk 007 in spills and 07 in erases.
func deskNumber(position string) string {
	for len(position) > 1 && position[0] == '0' {
		position = position[1:]
	}
	return position
}

func (d desks) shown(link, position string) *entry {
	if c := d[link]; c != nil {
		return c.shown[deskNumber(position)]
	}
	return nil
}

// show puts a call on the desk that its record names, and returns the call that was there.
func (d desks) show(e *entry) (displaced *entry) {
	c := d[e.memo.Link]
	if c == nil {
		c = &console{shown: map[string]*entry{}}
		d[e.memo.Link] = c
	}
	c.twoDigit = c.twoDigit || len(e.Position) < 3
	desk := deskNumber(e.Position)
	if displaced = c.shown[desk]; displaced != nil {
		displaced.memo.Shown = false
	}
	c.shown[desk], e.memo.Shown = e, true
	return displaced
}

// vacate takes a call off its desk. An erase for that desk then finds nothing to end.
func (d desks) vacate(e *entry) {
	if e.memo.Shown {
		delete(d[e.memo.Link].shown, deskNumber(e.Position))
		e.memo.Shown = false
	}
}

// erased returns the call that an erase means. Where spills have three digits and erases two, it
// is the one shown at a desk that ends in those two, if there is only one.
func (d desks) erased(erase Erase) *entry {
	c, found := d[erase.Link], d.shown(erase.Link, erase.Position)
	if c == nil || found != nil || c.twoDigit || len(erase.Position) != 2 {
		return found
	}
	for desk, e := range c.shown {
		if strings.HasSuffix(desk, erase.Position) {
			if found != nil {
				return nil
			}
			found = e
		}
	}
	return found
}
