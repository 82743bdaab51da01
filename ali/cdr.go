package ali

import (
	"math"
	"regexp"
	"slices"
	"strings"
	"time"
)

// CDR is what a block of a call detail record says of one call, after its end. What it does not say
// is empty or zero. Of a VIPER block, only the spills are read.
type CDR struct {
	Outgoing  bool // the answering point made the call
	Admin     bool // it came on, or went out on, an ordinary line
	Cellular  bool // the equipment marked it as wireless
	Abandoned bool // the caller hung up before a desk answered

	Callback, PANI, Name string // from the block's head; its spills know better
	Dialled              string // the first number dialled on an outgoing call
	Position             string // the last desk to answer

	Started, Answered, Ended time.Time // zero if the block names no known time zone
	Transfers                []Transfer
	Spills                   []Spill // in their order
	TTY                      bool    // it was a TTY call, even if nothing was typed
	Typed                    []TypedLine

	Text     string   // the whole block as UTF-8
	Problems []string // with the block; each spill has its own
}

// Transfer is a call's being passed on.
type Transfer struct {
	At time.Time
	To string // as the block names it
}

// TypedLine is one line of a TTY conversation.
type TypedLine struct {
	At     time.Time
	Caller bool // otherwise the answering point's system sent it
	Text   string
}

// ReadCDR reads a frame of [TypeCDR]. A line that makes no sense spoils only itself.
func (r *Reader) ReadCDR(f Frame) CDR {
	c := CDR{Text: toUTF8(f.Text)}
	if f.Damage != Intact {
		c.Problems = append(c.Problems, "the CDR block "+f.Damage.String())
	}
	if strings.Contains(f.Text, viperBegin) || strings.Contains(f.Text, viperEnd) {
		r.readViper(&c, f)
	} else {
		r.readVesta(&c, f)
	}
	return c
}

// viperHeading begins each of a block's ALI sections, and ends the one before.
var viperHeading = regexp.MustCompile(`(?im)^(?:=====.*|[ \t]*(?:initial |rebid )?ALI[ \t:]*)$`)

// readViper reads only the ALI sections. No real block was seen, and the rest is not documented.
func (r *Reader) readViper(c *CDR, f Frame) {
	headings := append(viperHeading.FindAllStringIndex(f.Text, -1), []int{len(f.Text), len(f.Text)})
	for i, at := range headings[:len(headings)-1] {
		if hasPhrase(strings.ToUpper(f.Text[at[0]:at[1]]), "ALI") {
			end := headings[i+1][0]
			r.readSection(c, f.Text[at[1]:end], end == len(f.Text))
		}
	}
	if len(c.Spills) == 0 {
		c.Problems = append(c.Problems, "the VIPER block has no ALI section, and the rest of one is not read: see the block's text")
	}
}

// foldWidth is the width of the ALI screen whose line breaks database exports are known to lose.
const foldWidth = 40

// readSection reads the spills of one ALI section. Stray empty lines come anywhere, but an editor
// that trims spaces makes a screen's own blank lines empty too, so several readings are tried.
func (r *Reader) readSection(c *CDR, section string, cut bool) {
	damage := Intact
	if cut {
		damage = NoEnd
	}
	lines := appendLines(nil, narrow(strings.Trim(section, "\n")))
	dense := slices.DeleteFunc(slices.Clone(lines), func(line string) bool { return line == "" })
	var folded []string
	for row := range slices.Chunk([]byte(strings.Join(dense, "")), foldWidth) {
		folded = append(folded, string(row))
	}

	// Where nearly every line has the full width, any other is a stray.
	full := slices.DeleteFunc(slices.Clone(dense), func(line string) bool { return len(line) != foldWidth })
	readings := [][]string{dense, folded, lines}
	if len(full) >= len(dense)*4/5 {
		readings = append(readings, full)
	}

	var best []Spill
	fewest := math.MaxInt
	for i := 0; i < len(readings) && fewest > 0; i++ {
		if spills, misfits := r.readScreens(readings[i], damage); misfits < fewest {
			best, fewest = spills, misfits
		}
	}
	for i := 0; i < len(lines) && len(lines) <= maxLines && fewest > 0; i++ {
		if !isBlank(lines[i]) {
			continue
		}
		without := Frame{Text: strings.Join(slices.Delete(slices.Clone(lines), i, i+1), "\n"), Damage: damage}
		if spill, fits := r.lay(without); fits && !spill.Misfit && len(best) == 1 {
			best, fewest = []Spill{r.Read(without)}, 0
		}
	}
	c.Spills = append(c.Spills, best...)
}

// readScreens returns the spills in some lines, and a measure of how badly they fit.
func (r *Reader) readScreens(lines []string, damage Damage) (spills []Spill, misfits int) {
	screens := slices.DeleteFunc(splitScreens(strings.Join(lines, "\n")), isBlank)
	for i, screen := range screens {
		f := Frame{Text: strings.TrimSuffix(screen, "\n")}
		if i == len(screens)-1 { // the others are known to be whole
			f.Damage = damage
		}
		spill := r.Read(f)
		if spills = append(spills, spill); spill.Inferred {
			misfits += 2
		} else if spill.Misfit {
			misfits++
		}
	}
	return spills, misfits
}
