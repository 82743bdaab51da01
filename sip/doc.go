// Package sip takes emergency calls: dialogs on sipgo's transports and transactions, G.711 over
// RTP, a mixer, and a TTY decoder on every leg's audio.
//
// A [Server] brings live calls to desks, and a [Monitor] follows those in a packet capture. Both read
// messages, audio and tones through the same code, and report the same events.
package sip
