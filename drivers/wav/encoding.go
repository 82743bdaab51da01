package wav

import (
	"encoding/binary"
	"math"
	"unsafe"

	"github.com/zaf/g711"
)

// An encoding is one way to store a sample.
type encoding struct {
	tag   uint16
	bytes int
	// decode fills dst from src, in which samples lie stride bytes apart.
	decode func(dst []int16, src []byte, stride int)
}

// Sixteen bits hold a telephone line with 30 dB to spare, so wider samples lose their low bytes.
var encodings = []encoding{
	{tagPCM, 1, byTable(func(b uint8) int16 { return (int16(b) - 128) << 8 })},
	{tagPCM, 2, topBytes(0)},
	{tagPCM, 3, topBytes(1)},
	{tagPCM, 4, topBytes(2)},
	{tagFloat, 4, byValue(func(b []byte) float64 { return float64(math.Float32frombits(le.Uint32(b))) })},
	{tagFloat, 8, byValue(func(b []byte) float64 { return math.Float64frombits(le.Uint64(b)) })},
	{tagALaw, 1, byTable(g711.DecodeAlawFrame)},
	{tagMuLaw, 1, byTable(g711.DecodeUlawFrame)},
}

func byTable(expand func(uint8) int16) func([]int16, []byte, int) {
	var table [256]int16
	for b := range table {
		table[b] = expand(uint8(b))
	}
	return func(dst []int16, src []byte, stride int) {
		for i := range dst {
			dst[i] = table[src[i*stride]]
		}
	}
}

var littleEndian = binary.NativeEndian.Uint16([]byte{1, 0}) == 1

func topBytes(offset int) func([]int16, []byte, int) {
	return func(dst []int16, src []byte, stride int) {
		if stride == 2 && littleEndian { // the commonest file by far is already what is wanted
			copy(unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(dst))), 2*len(dst)), src)
			return
		}
		for i := range dst {
			dst[i] = int16(le.Uint16(src[i*stride+offset:]))
		}
	}
}

func byValue(value func([]byte) float64) func([]int16, []byte, int) {
	return func(dst []int16, src []byte, stride int) {
		for i := range dst {
			dst[i] = clip(value(src[i*stride:]) * 32768)
		}
	}
}

// clip rounds x to a sample. NaN is silence.
func clip(x float64) int16 {
	switch {
	case x >= math.MaxInt16:
		return math.MaxInt16
	case x <= math.MinInt16:
		return math.MinInt16
	case math.IsNaN(x):
		return 0
	}
	return int16(math.RoundToEven(x))
}
