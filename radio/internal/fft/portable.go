package fft

// The sines and cosines of a third and of fifths of a turn.
const (
	sin3           = 0.8660254037844386
	cos5, sin5     = 0.30901699437494745, 0.9510565162951535
	cos5x2, sin5x2 = -0.8090169943749475, 0.5877852522924731
)

// turn multiplies by i times f.
func turn(a complex64, f float32) complex64 {
	return complex(float32(-f*imag(a)), float32(f*real(a)))
}

func (p *pass) runGo(dst, src []complex64) {
	s, m, sign := p.stride, p.groups, p.sign
	far := s * m
	for g := range m {
		in, out, w := src[s*g:], dst[s*p.radix*g:], p.twiddles[g:]
		switch p.radix {
		case 2:
			for q := range s {
				a, b := in[q], in[q+far]
				out[q], out[q+s] = a+b, Mul(a-b, w[0])
			}
		case 3:
			for q := range s {
				a, b, c := in[q], in[q+far], in[q+2*far]
				even, odd := a-Scale(b+c, 0.5), turn(b-c, sign*sin3)
				out[q], out[q+s], out[q+2*s] = a+(b+c), Mul(even+odd, w[0]), Mul(even-odd, w[m])
			}
		case 4:
			for q := range s {
				a, b, c, d := in[q], in[q+far], in[q+2*far], in[q+3*far]
				even, odd := a-c, turn(b-d, sign)
				out[q], out[q+s] = (a+c)+(b+d), Mul(even+odd, w[0])
				out[q+2*s], out[q+3*s] = Mul((a+c)-(b+d), w[m]), Mul(even-odd, w[2*m])
			}
		default:
			for q := range s {
				a, b, c, d, e := in[q], in[q+far], in[q+2*far], in[q+3*far], in[q+4*far]
				even1, odd1 := a+Scale(b+e, cos5)+Scale(c+d, cos5x2), turn(b-e, sign*sin5)+turn(c-d, sign*sin5x2)
				even2, odd2 := a+Scale(b+e, cos5x2)+Scale(c+d, cos5), turn(b-e, sign*sin5x2)-turn(c-d, sign*sin5)
				out[q] = a + (b + e) + (c + d)
				out[q+s], out[q+4*s] = Mul(even1+odd1, w[0]), Mul(even1-odd1, w[3*m])
				out[q+2*s], out[q+3*s] = Mul(even2+odd2, w[m]), Mul(even2-odd2, w[2*m])
			}
		}
	}
}
