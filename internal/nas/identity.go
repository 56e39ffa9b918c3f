package nas

import "trunklab/internal/ident"

// GUTI is a globally unique temporary identity (TS 23.003, 2.8).
type GUTI struct {
	PLMN     ident.PLMN `json:"plmn"`
	MMEGroup uint16     `json:"mmeGroupID"`
	MMECode  uint8      `json:"mmeCode"`
	TMSI     uint32     `json:"mTMSI"`
}

// STMSI returns the short form.
func (g GUTI) STMSI() ident.STMSI { return ident.STMSI{MMECode: g.MMECode, TMSI: g.TMSI} }

// Identity is a mobile identity (TS 24.301, 9.9.3.12; TS 24.008, 10.5.1.4).
// Exactly one field is set.
type Identity struct {
	IMSI string `json:"imsi,omitempty"`
	IMEI string `json:"imei,omitempty"`
	GUTI *GUTI  `json:"guti,omitempty"`
}

// IMEIDigits is the length of an IMEI without its check digit, and so the part that an IMEISV shares.
const IMEIDigits = 14

// The types of identity. An IdentityRequest asks for one of the exported two.
const (
	IdentityIMSI = 1
	IdentityIMEI = 2
	epsIMEI      = 3
	mobileIMEISV = 3
	epsGUTI      = 6
)

func (g *GUTI) layout(c *coder) {
	head := uint8(0xf0 | epsGUTI)
	if octet(c, "type of identity", &head); head&7 != epsGUTI {
		c.fail("type of identity %d is not a GUTI", head&7)
	}
	c.plmn(&g.PLMN)
	c.uint16("MME group ID", &g.MMEGroup)
	octet(c, "MME code", &g.MMECode)
	c.uint32("M-TMSI", &g.TMSI)
}

// eps and mobile are the two elements, which number the IMEI differently.
func (id *Identity) eps(c *coder)    { id.layout(c, epsIMEI) }
func (id *Identity) mobile(c *coder) { id.layout(c, IdentityIMEI) }

func (id *Identity) layout(c *coder, imei uint8) {
	var form uint8
	switch {
	case c.reading && len(c.buf) > 0:
		form = c.buf[0] & 7
	case id.GUTI != nil:
		form = epsGUTI
	case id.IMSI != "":
		form = IdentityIMSI
	case id.IMEI != "":
		form = imei
	}
	switch {
	case form == IdentityIMSI:
		c.digits(form, &id.IMSI)
	case form == imei:
		c.digits(form, &id.IMEI)
	case form == epsGUTI && imei == epsIMEI:
		if c.reading {
			id.GUTI = new(GUTI)
		}
		id.GUTI.layout(c)
	default:
		c.fail("type of identity %d is not supported here", form)
	}
}

// digits packs the first digit beside the type, then each earlier digit in the low half.
func (c *coder) digits(form uint8, v *string) {
	if c.reading {
		b := c.take("identity", max(len(c.buf), 1))
		digits := []byte{'0' + b[0]>>4}
		for _, o := range b[1:] {
			digits = append(digits, '0'+o&0xf, '0'+o>>4)
		}
		if b[0]&8 == 0 {
			digits = digits[:len(digits)-1]
		}
		*v = string(digits)
	}
	most := 15
	if form == mobileIMEISV {
		most++
	}
	if !ident.Digits(*v, 6, most) {
		c.fail("%q is not 6 to %d decimal digits", *v, most)
		return
	}
	if !c.reading {
		s := *v + "\x0f"
		c.buf = append(c.buf, s[0]<<4|byte(len(*v)&1)<<3|form)
		for i := 1; i < len(*v); i += 2 {
			c.buf = append(c.buf, s[i+1]<<4|s[i]&0xf)
		}
	}
}
