package tty

import "math"

// This file is all that the decoder knows of language. It holds no words and no numbers, only how
// letters, digits and punctuation tend to follow each other, and it is used only to choose the shift.

// A class is a kind of character, as the context of the next.
type class uint8

const (
	gap class = iota
	vowel
	consonant
	cluster // a consonant after a consonant
	letterQ // comes before U, or alone as a TTY's question mark
	digit
	punctuation
	classes
)

// follows gives, in percent, how often each class comes after each class.
var follows = [classes][classes]float64{
	gap:         {gap: 3, vowel: 24, consonant: 56, digit: 16, punctuation: 1},
	vowel:       {gap: 20, vowel: 17, consonant: 60, digit: 1, punctuation: 2},
	consonant:   {gap: 22, vowel: 48, cluster: 27, digit: 1, punctuation: 2},
	cluster:     {gap: 38, vowel: 44, cluster: 14, digit: 2, punctuation: 2},
	letterQ:     {gap: 30, vowel: 5, consonant: 10, digit: 2, punctuation: 3},
	digit:       {gap: 28, vowel: 1, consonant: 3, digit: 63, punctuation: 5},
	punctuation: {gap: 50, vowel: 4, consonant: 10, digit: 26, punctuation: 10},
}

// members gives the characters of each class in three grades: each is a third as common as the one before.
var members = map[class][3]string{
	vowel:       {"EAOI", "UY"},
	consonant:   {"TNSRHLD", "CMFPGWBK", "VJXQZ"},
	digit:       {"0123456789"},
	punctuation: {".,-?", "'/!:", "$()\"=+;\a"},
}

// A guess is the class of a character in some context, and the cost of meeting it there.
type guess struct {
	class class
	cost  cost
}

// sense holds a guess for every context and character.
var sense = func() (sense [classes][128]guess) {
	for before := range classes {
		set := func(ch byte, c class, share float64) {
			if c == consonant && (before == consonant || before == cluster) {
				c = cluster
			}
			sense[before][ch] = guess{c, cost(-math.Log(follows[before][c] / 100 * share))}
		}
		for _, ch := range []byte(" \r\n") {
			set(ch, gap, 1)
		}
		for c, grades := range members {
			total := float64(9*len(grades[0]) + 3*len(grades[1]) + len(grades[2]))
			for grade, weight := range []float64{9, 3, 1} {
				for _, ch := range []byte(grades[grade]) {
					set(ch, c, weight/total)
				}
			}
		}
		sense[before]['Q'].class = letterQ
		sense[before]['\b'] = guess{before, 4}
	}
	sense[letterQ]['U'].cost = math.Ln2 // the other half of what follows Q
	return sense
}()
