// Package textfile turns a file as an editor saved it into clean UTF-8.
package textfile

import (
	"bytes"
	"fmt"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/simplifiedchinese"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

const (
	mark        = "\ufeff"
	replacement = "\ufffd"
)

// Error tells where a file stops being text.
type Error struct{ Line int }

// Advice is the cause and the fix of every Error.
const Advice = "this is not text in UTF-8, UTF-16 or GB18030: save the file as UTF-8"

func (e *Error) Error() string { return fmt.Sprintf("line %d: %s", e.Line, Advice) }

// Decode returns UTF-8 without a byte-order mark, with lines that end in "\n".
// It reads UTF-8, UTF-16, marked UTF-32 and, if the file is none of them, GB18030,
// which includes GBK and GB2312. Any error is an *Error.
func Decode(data []byte) ([]byte, error) {
	text, damage := data, -1
	if enc := detect(data); enc != nil {
		var err error
		if text, err = enc.NewDecoder().Bytes(data); err != nil {
			return nil, &Error{Line: 1}
		}
		if damage = bytes.Index(text, []byte(replacement)); damage < 0 && enc == simplifiedchinese.GB18030 {
			if i := western(data); i >= 0 {
				text, damage = data, i
			}
		}
	}
	if damage < 0 {
		damage = bytes.IndexByte(text, 0)
	}
	if damage >= 0 {
		return nil, &Error{Line: 1 + bytes.Count(unixLines(text[:damage]), []byte("\n"))}
	}
	// DOS tools end a file with Ctrl-Z.
	return unixLines(bytes.TrimRight(bytes.TrimLeft(text, mark), "\x1a")), nil
}

// western returns where valid GB18030 shows itself to be a Western code page, or
// -1. The accented letters of "Müller" and "Größe" pass for Chinese characters,
// but most of them stand inside Latin words.
func western(data []byte) int {
	lower := func(i int) bool { return i < len(data) && data[i] >= 'a' && data[i] <= 'z' }
	first, inside, all := -1, 0, 0
	for i, end := 0, 0; i < len(data); i++ {
		if data[i] < utf8.RuneSelf {
			continue
		}
		afterLetter := i > end && data[i-1]|0x20 >= 'a' && data[i-1]|0x20 <= 'z'
		if all++; afterLetter && (lower(i+1) || lower(i+2)) || lower(i+1) && lower(i+2) {
			if inside++; first < 0 {
				first = i
			}
		}
		i++
		end = i + 1
	}
	if 2*inside > all {
		return first
	}
	return -1
}

func unixLines(text []byte) []byte {
	for _, end := range []string{"\r\r\n", "\r\n", "\r"} {
		text = bytes.ReplaceAll(text, []byte(end), []byte("\n"))
	}
	return text
}

// detect returns nil for valid UTF-8.
func detect(data []byte) encoding.Encoding {
	starts := func(prefix string) bool { return bytes.HasPrefix(data, []byte(prefix)) }
	// The ASCII characters of UTF-16 have a zero as their high byte.
	var zeros [2]int
	for i, b := range data {
		if b == 0 {
			zeros[i%2]++
		}
	}
	wide := zeros[0]+zeros[1] > len(data)/16
	switch {
	case starts("\xff\xfe\x00\x00"), starts("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case starts("\xff\xfe"), starts("\xfe\xff"), wide && zeros[1] > zeros[0]:
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case wide:
		return unicode.UTF16(unicode.BigEndian, unicode.UseBOM)
	case utf8.Valid(data):
		return nil
	case starts(mark):
		return unicode.UTF8
	}
	return simplifiedchinese.GB18030
}
