package pidf

import (
	"spillway/sip/internal/xmltree"
)

// motion reads a speed and a heading (RFC 5962). North is 360, since 0 is a heading that was not given.
func (r *Reading) motion(parts []*xmltree.Node) (speedMPS, headingDeg float64) {
	const fastest = 1000
	for _, part := range parts {
		if !part.Is("Dynamic") {
			continue
		}
		speedMPS, _ = r.firstNumber(part.Child("speed"), 0, fastest)
		if heading, ok := r.firstNumber(part.Child("heading"), -360, 360); ok { // a second angle is the climb
			if headingDeg = heading; heading <= 0 {
				headingDeg += 360
			}
		}
	}
	return speedMPS, headingDeg
}

func (r *Reading) firstNumber(element *xmltree.Node, least, most float64) (float64, bool) {
	words := element.Words()
	if len(words) == 0 {
		return 0, false
	}
	value, err := number(words[0])
	if err != nil || value < least || value > most {
		r.problem("a location's %s, %.40q, is not used", element.Name, words[0])
		return 0, false
	}
	return value, true
}
