// Package tty is a modem for the Baudot text telephones (TTY, TDD) that deaf callers use: five-bit
// codes at 45.45 or 50 baud, with mark at 1400 Hz and space at 1800 Hz. It does no I/O and has no
// clock. Time is counted in samples.
//
// # Method
//
// A matched filter that is told where each bit lies reads a TTY through almost anything. What loses
// characters is not knowing that: timing, tuning and shift. So the [Decoder] spends up to 500 ms of
// delay on hindsight. Audio passes through these stages, most in the file of their name:
//
//   - The band keeps the 800 Hz around the tones as one complex value a millisecond, a tick.
//   - The tuner estimates both frequencies, and opens a gate when either tone dwells in the band.
//     Silence and most speech go no further, which is where the speed comes from.
//   - The framer scores a character at every position and at both speeds, and keeps the best sequence
//     that does not overlap. No single edge decides anything, so a start bit may be noisy or lost.
//   - The reader measures each frame with the tones and the rhythm learned from its sender.
//   - The judge holds characters back until their sender is proved to be a TTY and not a tune.
//     On a fair line one character is proof; under heavy noise it takes three or four.
//   - The shifter follows every habit that keyboards have with LTRS and FIGS, by a Viterbi search.
//   - The transcript edits, divides turns, and revises them when the shifter changes its mind.
//
// # What is never guessed
//
// A code comes from the tones alone. Language is used only to choose between letters and figures
// where the shift is in doubt, and the other reading is then kept. A figure that cannot be told from
// another becomes U+FFFD, although a guess would be right half of the time: a visible gap makes a
// call taker ask again, and a wrong digit does not. A letter with one bit in doubt is printed.
//
// # Trade-offs
//
// Tones are judged by purity and not by level, so there is no threshold to set and no gain control to
// settle; the price is that faint crosstalk is read as well as a caller (see [Turn.LevelDBm0]). Phase is used
// only as far as the sender has shown that it keeps it. Two TTYs that type at once on one channel garble
// each other, as they do on any TTY.
package tty
