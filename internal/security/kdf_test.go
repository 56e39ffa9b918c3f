package security

import (
	"fmt"
	"testing"

	"trunklab/internal/ident"
)

var home = ident.PLMN{MCC: "460", MNC: "00"}

// The expected keys come from libosmocore 1.7.0: osmo_kdf_kasme, osmo_kdf_enb and
// osmo_kdf_nas. The inputs are those of TS 35.208, set 1, in PLMN 460-00.
func TestKeyHierarchyAgreesWithLibosmocore(t *testing.T) {
	ck, ik := unhex(t, "b40ba9a3c58b2a05bbf0d987b21bf8cb"), unhex(t, "f769bcd751044604127672711c6d3441")
	kasme := DeriveKASME(Key(ck), Key(ik), home, [6]byte(unhex(t, "55f328b43577")))
	kenb := kasme.KeNB(0x01020304)
	for _, c := range []struct {
		name string
		got  any
		want string
	}{
		{"KASME", kasme, "ca8bb54d314930722451c471237a4939470dfc543f59e77953d2c7c9316a64fe"},
		{"KeNB", kenb, "b957f577c89922923e64cd02c50d40b3c5a8c4d712511a514160e32cd36f7019"},
		{"KNASenc", kasme.NASEnc(SNOW3G), "486f47a8dd50650f3bfa278ade6f14bd"},
		{"KNASint", kasme.NASInt(AES), "5cab38409b8b6781b56e2895c44f7aad"},
		{"KRRCenc", kenb.RRCEnc(ZUC), "34f55651799b05345c166ecf5c2330dd"},
		{"KRRCint", kenb.RRCInt(AES), "ad84cdbd18f70513c71a9491be6f51ca"},
		{"KUPenc", kenb.UPEnc(SNOW3G), "5a33527d803e8c48385cb6815979b11f"},
	} {
		if got := fmt.Sprintf("%x", c.got); got != c.want {
			t.Errorf("%s is %s, want %s", c.name, got, c.want)
		}
	}
}
