package tty

// A code is the five data bits of a character. The first on the line is bit 0, and mark is 1.
type code uint8

const (
	backspace code = 0
	lineFeed  code = 2
	spaceBar  code = 4
	carriage  code = 8
	figs      code = 27
	ltrs      code = 31

	codes = 32

	// illegible takes the place of a code that could not be read.
	illegible code = codes
)

// The two shifts of a US TTY, by code. They differ from a teleprinter's in
// backspace, "=" and "+". The shift codes themselves print nothing.
const (
	letters = "\bE\nA SIU\rDRJNFCKTZLWHYPQOBG\x00MXV\x00"
	figures = "\b3\n- \a87\r$4',!:(5\")2=6019?+\x00./;\x00"
)

// blank reports whether c is white space.
func (c code) blank() bool { return c == spaceBar || c == lineFeed || c == carriage }

// shift reports whether c is LTRS or FIGS.
func (c code) shift() bool { return c == ltrs || c == figs }

// prints reports whether c is a letter or a figure, and so depends on the shift.
func (c code) prints() bool { return c != backspace && !c.blank() && !c.shift() }

// A tone is one of the two frequencies on the line.
type tone int

const (
	space tone = iota
	mark
)

var nominalHz = [2]float64{space: 1800, mark: 1400}

// A frame is a start bit (space), five data bits and at least one stop bit (mark).
const (
	dataBits  = 5
	frameBits = dataBits + 2
)

// tone returns the tone of a bit of c's frame, counted from the start bit. The line rests on mark.
func (c code) tone(bit int) tone {
	switch {
	case bit == 0:
		return space
	case bit < 0 || bit > dataBits:
		return mark
	}
	return tone(c >> (bit - 1) & 1)
}

// A speed is the length of a bit in ticks.
type speed int

const (
	baud45 speed = 22 // North America
	baud50 speed = 20 // most other countries
)
