package ali

import (
	"regexp"
	"slices"
	"strings"
	"time"
)

// CDR is what a block of a call detail record says of one call, after its end.
type CDR struct {
	Outgoing  bool
	Admin     bool // it came on, or went out on, an ordinary line
	Cellular  bool
	Abandoned bool

	Callback, PANI, Name string // from the block's head; its spills know better
	Dialled              string // the first number dialled on an outgoing call
	Position             string // the last desk to answer

	Started, Answered, Ended time.Time
	Transfers                []Transfer
	Spills                   []Spill // in their order
	TTY                      bool
	Typed                    []Typed

	Text     string // the whole block as UTF-8
	Problems []string
}

// Transfer is a call's being passed on.
type Transfer struct {
	At time.Time
	To string
}

// Typed is one line of a TTY conversation.
type Typed struct {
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
// that trims spaces makes a screen's own blank lines empty too, so both readings are tried.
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

	var best []Spill
	fewest := -1
	for _, reading := range [][]string{dense, folded, lines} {
		var spills []Spill
		misfits := 0
		for _, screen := range splitScreens(strings.Join(reading, "\n")) {
			if isBlank(screen) {
				continue
			}
			spill := r.Read(Frame{Text: strings.TrimSuffix(screen, "\n"), Damage: damage})
			spills = append(spills, spill)
			if spill.Inferred {
				misfits++
			}
			if spill.Misfit {
				misfits++
			}
		}
		if fewest < 0 || misfits < fewest {
			best, fewest = spills, misfits
		}
		if fewest == 0 {
			break
		}
	}
	c.Spills = append(c.Spills, best...)
}
