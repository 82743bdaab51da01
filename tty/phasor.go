package tty

import (
	"math"
	"math/cmplx"
)

// power is the square of the magnitude.
func power(z complex128) float64 { return real(z)*real(z) + imag(z)*imag(z) }

// magnitude is cmplx.Abs without its care for overflow, which costs more than the root.
func magnitude(z complex128) float64 { return math.Sqrt(power(z)) }

// scale multiplies by a real number.
func scale(z complex128, by float64) complex128 { return complex(real(z)*by, imag(z)*by) }

// unwind returns the turn per tick that brings a tone to rest.
func unwind(hz float64) complex128 { return cmplx.Rect(1, -2*math.Pi*hz/1000) }

// hertz returns the frequency that makes a turn in so many ticks.
func hertz(turn complex128, ticks float64) float64 {
	return cmplx.Phase(turn) / (2 * math.Pi) * 1000 / ticks
}

// decibels returns the ratio of two amplitudes.
func decibels(a, b float64) float64 { return 20 * math.Log10(a/b) }

// larger is max without its care for NaN and negative zero, which is felt in the inner loops.
func larger(a, b float64) float64 {
	if a > b {
		return a
	}
	return b
}
