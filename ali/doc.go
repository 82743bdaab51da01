// Package ali reads and writes ALI spills: the screens of caller and location data that 9-1-1
// call-handling equipment (the CPE) sends to a dispatch system.
//
// Bytes become a [Spill] in three steps, each usable alone:
//
//   - a [Framer] cuts a byte stream, split anywhere, into frames, and says how each was damaged;
//   - a [Receiver] adds the link's protocol: ACK and NAK, and the wait for a resend;
//   - a [Reader] turns a frame's text into fields by a [Layout], which is a data file.
//
// [Reader.ReadCDR] reads the blocks of a call detail record, and [Query] asks an ALI database.
// [Layout.Write] and [Frame.Append] go the other way. Nothing here does I/O or reads a clock.
package ali
