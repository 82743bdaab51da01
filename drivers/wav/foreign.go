package wav

import (
	"bytes"
	"errors"
	"fmt"
)

const convert = "convert it with: ffmpeg -i FILE -c:a pcm_s16le out.wav"

// signatures name the formats that people mistake for WAV.
var signatures = []struct {
	offset      int
	magic, name string
}{
	{0, "ID3", "MP3"},
	{0, "#!AMR", "AMR"},
	{0, "OggS", "Ogg"},
	{0, "fLaC", "FLAC"},
	{4, "ftyp3g", "3GP"},
	{4, "ftyp", "M4A or MP4"},
	{8, "AIF", "AIFF"},
	{8, "AVI ", "AVI"},
	{0, ".snd", "Sun AU"},
	{0, "caff", "CAF"},
	{0, "RIFX", "big-endian WAV (RIFX)"},
	{0, "riff", "Wave64"},
	{0, "\x1a\x45\xdf\xa3", "WebM or Matroska"},
	{0, "\x30\x26\xb2\x75", "WMA"},
	{0, "\xff\xf1", "AAC"},
	{0, "\xff\xf9", "AAC"},
	{0, "\xff\xfb", "MP3"},
	{0, "\xff\xfa", "MP3"},
	{0, "\xff\xf3", "MP3"},
	{0, "\xff\xf2", "MP3"},
	{0, "\xff\xe3", "MP3"},
	{0, "\xff\xe2", "MP3"},
}

// foreignFile explains a file that begins with head and is not WAV.
func foreignFile(head []byte) error {
	if len(head) == 0 {
		return errors.New("the file is empty; export the recording again")
	}
	for _, s := range signatures {
		if len(head) > s.offset && bytes.HasPrefix(head[s.offset:], []byte(s.magic)) {
			return fmt.Errorf("this is %s, not plain WAV; %s", s.name, convert)
		}
	}
	if len(head) < 12 && bytes.HasPrefix(head, []byte("RIFF")) {
		return errCutShort
	}
	return errors.New("this is not a WAV file; if it is raw mu-law audio, convert it with: sox -t ul -r 8000 -c 1 FILE out.wav")
}

// codecs name the compressed encodings that recorders put in WAV files, by format tag (RFC 2361).
var codecs = map[uint16]string{
	0x0002: "Microsoft ADPCM",
	0x0010: "OKI ADPCM",
	0x0011: "IMA ADPCM",
	0x0017: "Dialogic ADPCM",
	0x0022: "TrueSpeech",
	0x0031: "GSM 6.10",
	0x0040: "G.721 ADPCM",
	0x0042: "G.723.1",
	0x0045: "G.726 ADPCM",
	0x0050: "MPEG",
	0x0055: "MP3",
	0x0064: "G.726 ADPCM",
	0x0065: "G.722",
	0x0083: "G.729",
	0x028f: "G.722",
}

// foreignCodec explains a WAV file whose samples cannot be read.
func foreignCodec(tag uint16) error {
	name, ok := codecs[tag]
	if !ok {
		name = fmt.Sprintf("format 0x%04x", tag)
	}
	return fmt.Errorf("this WAV file holds %s audio; %s", name, convert)
}
