package tty

// A habit is what a keyboard does after a space in figures.
type habit uint8

const (
	explicit habit = iota // sends LTRS or FIGS, whichever comes next
	unshifts              // takes the receiver to be back in letters
	plain                 // takes it to be still in figures
	habits
)

// A mode is the shift that the sender believes the receiver to be in.
type mode uint8

const (
	inLetters mode = iota
	inFigures
	undecided // an explicit sender after a space in figures
	modes
)

var afterSpaceInFigures = [habits]mode{explicit: undecided, unshifts: inLetters, plain: inFigures}

const (
	plainPrior       cost = 3.5 // most keyboards send FIGS again after a space
	unheardShift     cost = 10  // before the audio began, or by the other party during a pause
	needlessShift    cost = 5   // keyboards repeat the shift now and then
	unknownCharacter cost = 3   // about what sense charges for any other
	hiddenShift      cost = 2.5
	changeOfHabit    cost = 14 // keeps every habit in reach
	otherKeyboard    cost = 3  // a change of habit where another party may have taken over

	// doubt is the margin within which another reading is worth showing: about one chance in a thousand.
	doubt cost = 7
	// hopeless is the margin beyond which a path is dropped.
	hopeless cost = 30
)

// heldSymbols is how many symbols remain open to revision.
const heldSymbols = 512

// A reading says what each held symbol was. Both sets are indexed by symbol number, modulo heldSymbols.
type reading struct {
	shift  bitSet // it was a shift code
	figure bitSet // it was sent in figures
}

type bitSet [heldSymbols / 64]uint64

func (b *bitSet) has(n int) bool { return b[uint(n)%heldSymbols/64]>>(uint(n)%64)&1 != 0 }
func (b *bitSet) add(n int)      { b[uint(n)%heldSymbols/64] |= 1 << (uint(n) % 64) }
func (b *bitSet) remove(n int)   { b[uint(n)%heldSymbols/64] &^= 1 << (uint(n) % 64) }

// A path is one account of everything received.
type path struct {
	cost    cost
	context class
	reading reading
}

// A trellis holds the two best readings for every state of the sender, best first.
type trellis [habits][modes][2]path

// The shifter infers the shift by a Viterbi search over the sender's habit and mode.
type shifter struct {
	paths, spare *trellis
	store        [2]trellis
}

func (s *shifter) init() {
	s.paths, s.spare = &s.store[0], &s.store[1]
	s.paths.clear()
	for h, prior := range [habits]cost{plain: plainPrior} {
		s.paths[h][inLetters][0].cost = prior
		s.paths[h][inFigures][0].cost = prior + unheardShift
	}
}

func (t *trellis) clear() {
	for h := range t {
		for m := range t[h] {
			t[h][m][0].cost, t[h][m][1].cost = never, never
		}
	}
}

// all yields every live path with its state.
func (t *trellis) all(yield func(state, *path) bool) {
	for h := range habits {
		for m := range modes {
			for i := range t[h][m] {
				if p := &t[h][m][i]; p.cost < hopeless && !yield(state{h, m}, p) {
					return
				}
			}
		}
	}
}

type state struct {
	habit habit
	mode  mode
}

// offer enters a reading at a state, if it is among the two best there.
func (t *trellis) offer(at state, c cost, context class, r *reading) {
	pair := &t[at.habit][at.mode]
	switch {
	case c >= pair[1].cost:
	case c < pair[0].cost:
		if pair[0].cost < never && pair[0].reading != *r {
			pair[1] = pair[0]
		}
		pair[0] = path{c, context, *r}
	case pair[0].reading != *r:
		pair[1] = path{c, context, *r}
	}
}

// best returns the likeliest path.
func (t *trellis) best() *path {
	best := &t[0][0][0]
	for _, p := range t.all {
		if p.cost < best.cost {
			best = p
		}
	}
	return best
}

// swap makes the spare trellis the current one, with costs counted from its best path.
func (s *shifter) swap() {
	s.paths, s.spare = s.spare, s.paths
	least := never
	for h := range s.paths {
		for m := range s.paths[h] {
			least = min(least, s.paths[h][m][0].cost)
		}
	}
	for h := range s.paths {
		for m := range s.paths[h] {
			s.paths[h][m][0].cost -= least
			s.paths[h][m][1].cost -= least
		}
	}
}

// loosen lets the sender's state change unheard: its habit and its shift, each at a cost.
func (s *shifter) loosen(newHabit, newShift cost) {
	*s.spare = *s.paths
	for at, p := range s.paths.all {
		for h := range habits {
			for m := range undecided {
				c := p.cost
				if h != at.habit {
					c += newHabit
				}
				implied := at.mode == undecided && m == afterSpaceInFigures[h] // by the new habit
				if m != at.mode && !implied {
					c += newShift
				}
				if c > p.cost && c < hopeless {
					s.spare.offer(state{h, m}, c, p.context, &p.reading)
				}
			}
		}
	}
	s.swap()
}

// step extends every path by symbol number n. A shift code that opens a burst says nothing of habit.
func (s *shifter) step(n int, sym *symbol, opensBurst bool) {
	s.spare.clear()
	for at, p := range s.paths.all {
		if sym.asCode < never {
			s.stepCode(n, sym, at, p)
		}
		for m, heard := range [...]cost{inLetters: sym.asLtrs, inFigures: sym.asFigs} {
			if heard == never {
				continue
			}
			c := p.cost + heard
			if mode(m) == at.mode && !opensBurst {
				c += needlessShift
			}
			r := p.reading
			r.shift.add(n)
			s.spare.offer(state{at.habit, mode(m)}, c, p.context, &r)
		}
	}
	s.swap()
}

func (s *shifter) stepCode(n int, sym *symbol, at state, p *path) {
	c := p.cost + sym.asCode
	if sym.code == illegible {
		// It may have been, or have stood for, a shift code too.
		s.spare.offer(at, c+unknownCharacter, p.context, &p.reading)
		for m := range undecided {
			s.spare.offer(state{at.habit, m}, c+unknownCharacter+hiddenShift, gap, &p.reading)
		}
		return
	}
	if !sym.code.prints() {
		r := p.reading
		if sym.doubtful && at.mode != inLetters {
			r.figure.add(n) // it may have been a digit
		}
		if sym.code == spaceBar && at.mode == inFigures {
			at.mode = afterSpaceInFigures[at.habit]
		}
		g := sense[p.context][letters[sym.code]]
		s.spare.offer(at, c+g.cost, g.class, &r)
		return
	}
	for m, table := range [...]string{inLetters: letters, inFigures: figures} {
		g := sense[p.context][table[sym.code]]
		c := c + g.cost
		switch at.mode {
		case mode(m):
		case undecided:
			c += min(sym.missed, changeOfHabit)
		default:
			c += sym.missed
		}
		if c >= never {
			continue
		}
		r := p.reading
		if mode(m) == inFigures {
			r.figure.add(n)
		}
		s.spare.offer(state{at.habit, mode(m)}, c, g.class, &r)
	}
}

// forget frees the places of a run of symbols. Paths that then agree are merged.
func (s *shifter) forget(from, to int) {
	s.spare.clear()
	for at, p := range s.paths.all {
		for n := from; n < to; n++ {
			p.reading.shift.remove(n)
			p.reading.figure.remove(n)
		}
		s.spare.offer(at, p.cost, p.context, &p.reading)
	}
	s.swap()
}
