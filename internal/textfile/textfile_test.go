package textfile

import (
	"bytes"
	"errors"
	"strings"
	"testing"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/simplifiedchinese"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

func TestEveryEncodingGivesTheSameText(t *testing.T) {
	// 一 has a zero as its low byte, and 𠮷 needs four bytes in each encoding.
	const clean = "# 一号基站 𠮷\nlab \"消防\" {}\n"
	for name, enc := range map[string]encoding.Encoding{
		"UTF-8":           unicode.UTF8,
		"UTF-8 marked":    unicode.UTF8BOM,
		"UTF-16LE":        unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM),
		"UTF-16BE":        unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
		"UTF-16LE marked": unicode.UTF16(unicode.LittleEndian, unicode.UseBOM),
		"UTF-16BE marked": unicode.UTF16(unicode.BigEndian, unicode.UseBOM),
		"UTF-32LE marked": utf32.UTF32(utf32.LittleEndian, utf32.UseBOM),
		"UTF-32BE marked": utf32.UTF32(utf32.BigEndian, utf32.UseBOM),
		"GB18030":         simplifiedchinese.GB18030,
	} {
		for _, end := range []string{"\n", "\r\n", "\r", "\r\r\n"} {
			data, err := enc.NewEncoder().Bytes([]byte(strings.ReplaceAll(clean, "\n", end)))
			if err != nil {
				t.Fatal(err)
			}
			if got, err := Decode(data); string(got) != clean || err != nil {
				t.Errorf("%s with %q: %q, %v", name, end, got, err)
			}
		}
	}
}

func TestGBKAsNotepadSavesIt(t *testing.T) {
	if got, err := Decode([]byte("# \xd6\xd0\xce\xc4\r\n")); string(got) != "# 中文\n" || err != nil {
		t.Errorf("%q, %v", got, err)
	}
}

func TestDamageIsPlaced(t *testing.T) {
	for data, line := range map[string]int{
		"a\nb\n\xff\n":                           3,
		"name\nM\xfcller\nGr\xf6\xdfe\n":         2,
		"\ufeffa\r\n\xd6\xd0":                    2,
		"\xff\xfea\x00\n\x00b":                   2,
		"a long first line of text\nthen a \x00": 2,
	} {
		_, err := Decode([]byte(data))
		if bad, ok := errors.AsType[*Error](err); !ok || bad.Line != line {
			t.Errorf("%q: %v, want line %d", data, err, line)
		}
	}
}

func FuzzDecode(f *testing.F) {
	for _, seed := range []string{"a\r\n", "\xff\xfea\x00", "\xd6\xd0", "\x00a\x00b"} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		text, err := Decode(data)
		if err != nil {
			return
		}
		if again, err := Decode(text); !utf8.Valid(text) || err != nil || !bytes.Equal(again, text) {
			t.Errorf("%q became %q, then %q, %v", data, text, again, err)
		}
	})
}
