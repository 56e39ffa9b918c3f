package ident

// PackDigits appends digits in BCD: the earlier of each pair in the low nibble,
// filled with 1111 (TS 01.006, appendix 1, 3.3).
func PackDigits(b []byte, digits string) []byte {
	for i := 0; i < len(digits); i += 2 {
		high := byte(0xf0)
		if i+1 < len(digits) {
			high = digits[i+1] << 4
		}
		b = append(b, high|digits[i]&0xf)
	}
	return b
}

// UnpackDigits is the inverse of PackDigits. A nibble that is no digit becomes a letter.
func UnpackDigits(b []byte) string {
	const hex = "0123456789abcdef"
	digits := make([]byte, 0, 2*len(b))
	for _, o := range b {
		digits = append(digits, hex[o&0xf], hex[o>>4])
	}
	if n := len(digits); n > 0 && digits[n-1] == 'f' {
		digits = digits[:n-1]
	}
	return string(digits)
}
