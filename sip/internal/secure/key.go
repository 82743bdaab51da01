// Package secure protects RTP and RTCP (RFC 3711) with keys that are exchanged in SDP (RFC 4568).
// It does no I/O.
package secure

import (
	"crypto/rand"
	"encoding/base64"
	"fmt"
	"math/big"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/pion/srtp/v3"
)

// DefaultSuite is the one that every implementation has.
const DefaultSuite = "AES_CM_128_HMAC_SHA1_80"

// maxMasters is above the one or two master keys of a real attribute.
const maxMasters = 4

type suite struct {
	profile             srtp.ProtectionProfile
	keyBytes, saltBytes int
}

// suites are from RFC 4568 section 6.2, RFC 6188 and RFC 7714.
var suites = map[string]suite{
	DefaultSuite:              {srtp.ProtectionProfileAes128CmHmacSha1_80, 16, 14},
	"AES_CM_128_HMAC_SHA1_32": {srtp.ProtectionProfileAes128CmHmacSha1_32, 16, 14},
	"AES_256_CM_HMAC_SHA1_80": {srtp.ProtectionProfileAes256CmHmacSha1_80, 32, 14},
	"AES_256_CM_HMAC_SHA1_32": {srtp.ProtectionProfileAes256CmHmacSha1_32, 32, 14},
	"AEAD_AES_128_GCM":        {srtp.ProtectionProfileAeadAes128Gcm, 16, 12},
	"AEAD_AES_256_GCM":        {srtp.ProtectionProfileAeadAes256Gcm, 32, 12},
}

// Key is an a=crypto attribute: what its author sends with. The zero Key stands for plain RTP.
type Key struct {
	Tag   int
	Suite string

	secret secret
}

// secret is the part of a key that shapes its packets.
type secret struct {
	suite
	masters [maxMasters]master // an array, so that keys can be compared
}

// master is a master key with its salt, and the MKI, if any, that names it in each packet. All are raw bytes.
type master struct {
	key, salt, mki string
}

// NewKey returns a random key, or the zero Key for a suite that ParseKey would refuse.
func NewKey(tag int, suite string) Key {
	s, ok := suites[suite]
	if !ok {
		return Key{}
	}
	material := make([]byte, s.keyBytes+s.saltBytes)
	_, _ = rand.Read(material) // it cannot fail
	return Key{tag, suite, secret{s, [maxMasters]master{s.split(material)}}}
}

// ParseKey reads the value of an a=crypto attribute, and reports whether we can honour it. A
// lifetime is dropped: it is for the sender to keep to, and the usual 2^31 packets last over a year.
func ParseKey(attributeValue string) (Key, bool) {
	words := strings.Fields(attributeValue)
	if len(words) < 3 || slices.ContainsFunc(words[3:], binding) {
		return Key{}, false
	}
	tag, err := strconv.ParseUint(words[0], 10, 31)
	name, inlines := strings.ToUpper(words[1]), strings.Split(words[2], ";")
	s, known := suites[name]
	if err != nil || !known || len(inlines) > maxMasters {
		return Key{}, false
	}
	var masters [maxMasters]master
	for i, inline := range inlines {
		m, ok := s.parseMaster(inline)
		// Several keys are told apart by MKIs of one length: RFC 4568 section 6.1.
		clashes := func(other master) bool { return other.mki == m.mki || len(other.mki) != len(m.mki) }
		if !ok || slices.ContainsFunc(masters[:i], clashes) {
			return Key{}, false
		}
		masters[i] = m
	}
	return Key{int(tag), name, secret{s, masters}}, true
}

// binding reports whether a session parameter (RFC 4568 section 6.3) cannot be ignored. The window
// size is a hint, we agree to no FEC, and a dash marks an optional extension.
func binding(parameter string) bool {
	name, _, _ := strings.Cut(strings.ToUpper(parameter), "=")
	return name != "WSH" && name != "FEC_ORDER" && name != "FEC_KEY" && !strings.HasPrefix(name, "-")
}

// inlineKey is the key and salt, a lifetime, and an MKI's value and length: RFC 4568 section 9.2.
var inlineKey = regexp.MustCompile(`^(?i:inline):([A-Za-z0-9+/]+)=*(?:\|(?:2\^)?\d*)?(?:\|(\d{1,309}):(\d{1,3}))?$`)

func (s suite) parseMaster(inline string) (master, bool) {
	const maxMKIBytes = 128
	match := inlineKey.FindStringSubmatch(inline)
	if match == nil {
		return master{}, false
	}
	material, err := base64.RawStdEncoding.DecodeString(match[1])
	if err != nil || len(material) != s.keyBytes+s.saltBytes {
		return master{}, false
	}
	m := s.split(material)
	if mki, ok := new(big.Int).SetString(match[2], 10); ok {
		size, _ := strconv.Atoi(match[3])
		if size == 0 || size > maxMKIBytes || mki.BitLen() > 8*size {
			return master{}, false
		}
		m.mki = string(mki.FillBytes(make([]byte, size)))
	}
	return m, true
}

func (s suite) split(material []byte) master {
	return master{key: string(material[:s.keyBytes]), salt: string(material[s.keyBytes:])}
}

// String returns the value of the key's attribute, secret included, or nothing for the zero Key.
func (k Key) String() string {
	var inlines []string
	for _, m := range k.secret.inUse() {
		inline := "inline:" + base64.StdEncoding.EncodeToString([]byte(m.key+m.salt))
		if m.mki != "" {
			inline += fmt.Sprintf("|%d:%d", new(big.Int).SetBytes([]byte(m.mki)), len(m.mki))
		}
		inlines = append(inlines, inline)
	}
	if inlines == nil {
		return ""
	}
	return fmt.Sprintf("%d %s %s", k.Tag, k.Suite, strings.Join(inlines, ";"))
}

func (s *secret) inUse() []master {
	if n := slices.Index(s.masters[:], master{}); n >= 0 {
		return s.masters[:n]
	}
	return s.masters[:]
}
