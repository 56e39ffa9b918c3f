package per

import (
	"encoding/hex"
	"fmt"
	"math/bits"
	"slices"
	"strconv"
	"strings"
)

// Octets is an OCTET STRING. As text it is hex.
type Octets []byte

// MarshalText implements encoding.TextMarshaler.
func (o Octets) MarshalText() ([]byte, error) { return hex.AppendEncode(nil, o), nil }

// UnmarshalText implements encoding.TextUnmarshaler.
func (o *Octets) UnmarshalText(text []byte) (err error) {
	*o, err = hex.AppendDecode([]byte{}, text)
	return err
}

// BitString is a BIT STRING that is long, or not of a fixed size. As text it is
// hex, followed by a slash and the length if that is not whole octets.
type BitString struct {
	// Bytes has the first bit in the highest place.
	Bytes []byte
	Len   int
}

// WholeOctets returns b as a BitString.
func WholeOctets(b []byte) BitString { return BitString{b, 8 * len(b)} }

// MarshalText implements encoding.TextMarshaler.
func (b BitString) MarshalText() ([]byte, error) {
	text := hex.AppendEncode(nil, b.Bytes)
	if b.Len%8 != 0 {
		text = fmt.Appendf(text, "/%d", b.Len)
	}
	return text, nil
}

// UnmarshalText implements encoding.TextUnmarshaler.
func (b *BitString) UnmarshalText(text []byte) (err error) {
	digits, length, cut := strings.Cut(string(text), "/")
	b.Bytes, err = hex.DecodeString(digits)
	b.Len = 8 * len(b.Bytes)
	if cut && err == nil {
		b.Len, err = strconv.Atoi(length)
	}
	return err
}

// Null is the type NULL.
type Null struct{}

// Unknown is an extension alternative of a CHOICE that the schema lacks.
type Unknown struct {
	Index int    `json:"index"`
	Value Octets `json:"value"`
}

// FormatBits returns a BIT STRING of n bits as a number in hex.
func FormatBits(v uint64, n int) []byte { return fmt.Appendf(nil, "%0*x", (n+3)/4, v) }

// ParseBits is the inverse of FormatBits.
func ParseBits[T ~uint64](v *T, text []byte, n int) error {
	parsed, err := strconv.ParseUint(string(text), 16, 64)
	if err != nil || bits.Len64(parsed) > n {
		return fmt.Errorf("%q is not %d bits in hex", text, n)
	}
	*v = T(parsed)
	return nil
}

const unknownPrefix = "unknown-"

// EnumName returns the name of an ENUMERATED value. names is separated by spaces.
func EnumName(i int, names string) string {
	at := 0
	for name := range strings.SplitSeq(names, " ") {
		if at == i {
			return name
		}
		at++
	}
	return unknownPrefix + strconv.Itoa(i)
}

// ParseEnum is the inverse of EnumName.
func ParseEnum[T ~uint16](v *T, text []byte, names string) error {
	all := strings.Split(names, " ")
	i := slices.Index(all, string(text))
	if rest, ok := strings.CutPrefix(string(text), unknownPrefix); ok && i < 0 {
		if n, err := strconv.ParseUint(rest, 10, 16); err == nil {
			i = int(n)
		}
	}
	if i < 0 {
		return fmt.Errorf("%q is not one of %s", text, strings.Join(all, ", "))
	}
	*v = T(i)
	return nil
}

// NoNumber is the number of an ENUMERATED value, such as infinity or a spare,
// whose name holds none.
const NoNumber = -1 << 31

// EnumNumber returns the number that value i stands for.
func EnumNumber(i int, numbers ...int) int {
	if i >= len(numbers) {
		return NoNumber
	}
	return numbers[i]
}

// EnumOf returns the value that stands for n. If none does, it returns one that
// cannot be encoded, so that the mistake shows in the Writer's error.
func EnumOf(n int, numbers ...int) uint16 { return uint16(slices.Index(numbers, n)) }
