package lang

import (
	"strings"
	"testing"

	"trunklab/internal/node"
)

func TestMistakesInServices(t *testing.T) {
	inFolder(t, map[string]string{"wide.amr": "#!AMR-WB\n", "short.amr": "#!AMR\n\x3c\x01", "film.mp4": "\x00\x00\x00\x18ftypisom"})
	step := func(kind, attributes string) string {
		return `dispatcher "d" {};dispatcher "out" { external = true };` + inScenario(`step "`+kind+`" {;at = "1s";`+attributes+`;}`)
	}
	const ends = "from = ue.crew[0];to = dispatcher.d;"
	for source, want := range map[string]string{
		step("text", ends+`body = "`+strings.Repeat("到", 85)+`"`):                               "takes 255 octets in utf8, and a message holds 254: shorten it",
		step("text", ends+`body = "到";coding = "ascii"`):                                        "ASCII has no '到'",
		step("text", ends+`body = "x";number = "1"`):                                            "either to or number",
		step("status", ends+"code = 5"):                                                         "Status 5 is reserved",
		step("call", ends+`hold = "1s";talk = "1s"`):                                            "Add half_duplex",
		step("call", ends+`hold = "1s";audio_file = "none.amr"`):                                "none.amr cannot be sent: there is no such file",
		step("call", ends+`hold = "1s";audio_file = "wide.amr"`):                                "wideband",
		step("call", ends+`hold = "1s";audio_file = "short.amr"`):                               "frame 1 is damaged",
		step("video_call", ends+`hold = "1s";video_file = "film.mp4"`):                          "convert it with: ffmpeg",
		step("video_call", ends+`hold = "1s";video_file = "."`):                                 "not a regular file",
		step("stun", "by = dispatcher.out;ue = ue.crew[0]"):                                     "dispatcher.out is external",
		step("cut", "between = [dispatcher.d, enb.north]"):                                      "wired only to its pds",
		step("ptt", `group = group.fire;hold = "1s"`):                                           `needs the attribute "ue"`,
		`ue "a" {;count = 2;short_number = "1";}`:                                               "same short number",
		`dispatcher "d" { number = "70000000001" }`:                                             "the same number",
		`ue "a" { amr_rates = [12] }`:                                                           "4.75, 5.15",
		`pds "b" { priority_weights = { users = 1 } }`:                                          "a map from user, group",
		`organisation "o" {};ue "a" {;organisations = [organisation.o];groups = [group.fire];}`: "no organisation in common",
	} {
		_, err := loadText(base+lines(source), nil)
		wantError(t, err, want)
	}
}

func TestMediaFilesAreFoundFromTheirOwnFile(t *testing.T) {
	const clip = "#!AMR\n\x7c"
	inFolder(t, map[string]string{
		"lab.hcl":   `lab "x" { include = ["sub/a.hcl"] }`,
		"sub/a.amr": clip,
		"sub/a.hcl": lines(`group "g" {};ue "a" {};` + inScenario(`step "ptt" {;at = "1s";ue = ue.a;group = group.g;hold = "1s";audio_file = "a.amr";}`)),
	})
	lab, err := Load("lab.hcl", Options{})
	if err != nil {
		t.Fatal(err)
	}
	same(t, lab.Scenarios[0].Actions[0].Command.(node.PressKey).Clip.Audio, clip)
	if _, err := lab.Step("ptt", map[string]string{"ue": "ue.a", "group": "group.g", "hold": "1s", "audio_file": "sub/a.amr"}); err != nil {
		t.Error(err)
	}
}
