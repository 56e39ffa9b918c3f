package fielddata

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/simplifiedchinese"
	"golang.org/x/text/encoding/unicode"
)

var lab = TraceOptions{
	Options: Options{Origin: &Origin{30, 120}},
	Cells: []Cell{
		{Name: "west.a", Node: "enb.west", PCI: 1, EARFCN: 100, ReferenceDBm: 15},
		{Name: "east.a", Node: "enb.east", PCI: 2, EARFCN: 100, ReferenceDBm: 15},
		{Name: "east.b", Node: "enb.east", Index: 1, PCI: 3, EARFCN: 100, ReferenceDBm: 15},
		{Name: "far.a", Node: "enb.far", PCI: 3, EARFCN: 200, ReferenceDBm: -30},
	},
}

// played writes the actions of a trace in short, or its error.
func played(data string, opts TraceOptions) string {
	trace, err := ReadTrace(data, opts)
	if err != nil {
		return err.Error()
	}
	var all []string
	for _, a := range trace.Actions("ue.car") {
		text := a.At.String()
		if !a.Move.Stay {
			text += fmt.Sprintf(" to %v at %.4g", a.Move.To, a.Move.Speed)
		}
		for _, l := range a.Move.Losses {
			if text += fmt.Sprintf(" %s/%d ", l.Node[4:], l.Cell); l.Unheard {
				text += "unheard"
			} else {
				text += fmt.Sprintf("%v>%v in %v", l.FromDB, l.ToDB, l.Over)
			}
		}
		all = append(all, text)
	}
	return strings.Join(all, "; ")
}

func encoded(e encoding.Encoding, text string) string {
	data, _ := e.NewEncoder().String(text)
	return data
}

func TestOneDriveInManyForms(t *testing.T) {
	const want = "0s to [0 0] at 0; 0s to [1050 0] at 100; 10.5s to [1050 -9.5] at 1"
	const clean = "time_s,x,y\n0,0,0\n10.5,1050,0\n20,1050,-9.5\n"
	at := func(a, b, c string) string { return fmt.Sprintf("time;x;y\n%s;0;0\n%s;1050;0\n%s;1050;-9.5", a, b, c) }
	for name, data := range map[string]string{
		"clean":              clean,
		"BOM and CRLF":       "\ufeff" + strings.ReplaceAll(clean, "\n", "\r\n"),
		"UTF-16 with tabs":   encoded(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), strings.ReplaceAll(clean, ",", "\t")),
		"GB18030":            encoded(simplifiedchinese.GB18030, "路测记录\n时间（秒）,Ｘ,Ｙ,备注\n0,0,0,起点\n10.5,1050,0,\n20,1050,-9.5,终点"),
		"decimal commas":     "sep=;\nTime (s);X;Y\n0;0;0\n10,5;1.050;0\n20;1 050,0;−9,5\n",
		"quoted commas":      "t,x,y\n0,0,0\n\"10,5\",1050,0\n20,1050,\"-9,5\"\n",
		"title and blanks":   "Drive of 3\" mast, time of day,,\n\nTIME_S, X, Y,\n,,\n0,0,0\n\n# stop\n10.5,1050,0,\nTIME_S, X, Y,\n20,1050,-9.5\n,,\n",
		"other order, units": "y [m],note,x_km,time_ms\n0,\"a\nb\",0,0\n0 m,,1.05,10500\n-9.5,,1.05,20000\n",
		"no fix":             "t,x,y\n0,0,0\n3,,\n4,N/A,N/A\n10.5,1050,0\n10.5,1050,0\n20,1050,-9.5\n",
		"clock":              at("9:15:00", "09:15:10,5", "09:15:20"),
		"colon before ms":    at("23:59:55:000", "00:00:05:500", "00:00:15:000"),
		"midnight":           at("23:59:55", "00:00:05.500", "00:00:15"),
		"noon":               at("11:59:55 AM", "12:00:05.5 pm", "下午 12:00:15"),
		"minutes":            at("59:55.0", "00:05.5", "00:15.0"),
		"zones":              at("2025-03-01T08:00:00+08:00", "2025-03-01T00:00:10.5Z", "2025-02-28T18:30:20-05:30"),
		"day first":          at("28/02/2025 23:59:55", "01/03/2025 00:00:05.5", "01/03/2025 00:00:15"),
		"either first":       at("1/3/25 10:00:00", "1/3/25 10:00:10.5", "1/3/25 10:00:20"),
		"Unix":               at("1740787200", "1740787210.5", "1740787220"),
		"Unix ms":            at("1740787200000", "1740787210500", "1740787220000"),
		"date column":        "Date,Time,x,y\n2025/3/1,23:59:55,0,0\n2025/3/2,0:00:05.5,1050,0\n2025/3/2,0:00:15,1050,-9.5\n",
	} {
		if got := played(data, lab); got != want {
			t.Errorf("%s: %s", name, got)
		}
	}
	renamed := lab
	renamed.Headers = map[string]string{"time": "Run time (ms)", "x": "Ost"}
	if got := played("Run time (ms),time,Ost,y\n0,a,0,0\n10500,b,1050,0\n20000,c,1050,-9.5", renamed); got != want {
		t.Errorf("with headers: %s", got)
	}
}

func TestLevelsInEachLayout(t *testing.T) {
	const want = "0s; 0s west/0 85>95 in 1s east/1 105>100.5 in 1s; 1s west/0 95>95 in 0s east/1 100.5>100.5 in 0s"
	opts := lab
	opts.Ignore = []string{"77", "RSRP best"}
	for _, data := range []string{
		"time,rsrp west.a,RSRP_east.b (dBm),RSRP best\n0,-70,-90,-70\n1,-80 dBm,-85.5,-80",
		"time,west RSRP,rsrp east b,rsrp pci 77\n0,-70,-90,-99\n1,-80,-85.5,",
		"time,cell,rsrp\n0,west.a,-70\n0,east.b,-90\n1,east.b,-85.5\n1,West.A,-80",
		"time,PCI,EARFCN,RSRP\n0,1,100,-70\n0,3,100,-90\n0,77,100,-95\n1,3,100,-85.5\n1,1,100,-80",
		"time;Serving PCI;Serving RSRP;N1 PCI;N1 EARFCN;N1 RSRP\n0;1;-70;3;100;-90\n1;1;-80;3;100;-85,5",
	} {
		if got := played(data, opts); got != want {
			t.Errorf("%q: %s", data, got)
		}
	}
}

func TestMissingCellsAreUnheard(t *testing.T) {
	got := played("t,rsrp west,rsrp east.a\n0,-70,\n5,-70,-90\n6,,-90\n7,-70,-90\n8,,-90\n20,,-80", lab)
	want := "0s; 0s west/0 85>85 in 5s east/0 unheard; 5s west/0 85>85 in 2s east/0 105>105 in 1s; 6s east/0 105>105 in 1s; " +
		"7s west/0 85>85 in 0s east/0 105>105 in 1s; 8s west/0 unheard east/0 105>95 in 12s; 20s east/0 95>95 in 0s"
	if got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}

const gpx = `<?xml version="1.0" encoding="ISO-8859-1"?>
<gpx xmlns="http://www.topografix.com/GPX/1/1"><wpt lat="1" lon="1"/><trk><name>Stra` + "\xdf\x20" + `</name><trkseg>
<trkpt lat="30" lon="120"><ele>4</ele><time>2025-03-01T08:00:00Z</time></trkpt></trkseg><trkseg>
<trkpt lat="30.01" lon="119.99"><time>2025-03-01T08:01:00Z</time></trkpt>
</trkseg></trk></gpx>`

func TestDegrees(t *testing.T) {
	want := played("t,x,y\n0,0,0\n60,-964.766,1108.567", lab)
	for _, data := range []string{
		gpx,
		"t,lat,lon,x,y\n0,30,120,5,5\n60,30.01,119.99,5,5",
		"时间;经度;纬度\n0;120,000;30,000\n60;119,990;30,010",
		"t\tLatitude\tLongitude\n0\t30N\tE 120\n60\t\"30°0'36\"\"N\"\t119°59.4′E",
	} {
		if got := played(data, lab); got != want {
			t.Errorf("%q: %s, want %s", data, got, want)
		}
	}
}

// The figures are those of GeographicLib's CartConvert -l.
func TestProjection(t *testing.T) {
	for _, c := range []struct {
		origin                           Origin
		latitude, longitude, east, north float64
	}{
		{Origin{30, 120}, 30.01, 119.99, -964.766, 1108.567},
		{Origin{39.9, 116.4}, 40.3, 117.1, 59511.807, 44647.455},
		{Origin{-33.9, -70.7}, -34.5, -71, -27551.869, -66594.619},
		{Origin{-17, 179.99}, -17.02, -179.95, 6388.471, -2214.365},
	} {
		at, err := c.origin.project(c.latitude, c.longitude)
		if err != nil || math.Hypot(at[0]-c.east, at[1]-c.north) > 0.002 {
			t.Errorf("%+v: got %v, %v", c, at, err)
		}
	}
}

var refused = map[string]string{
	"":                                         "it has no header row",
	"PK\x03\x04":                               "save the sheet as CSV",
	"title\ntime,x\n0,1":                       `row 2: the header has ["time" "x"] and lacks a position`,
	"time,x,y\n":                               "row 1: there are no rows",
	"time,x,X (m),y\n0,1,2,3":                  `row 1: both column "x" and column "X (m)"`,
	"time,x (miles),y\n0,1,2":                  "lacks a position",
	"time,x,y\n0,1,5,2":                        "row 2: the header has 3 cells, and this row 4",
	"time,x,y\n0,1,2\n\n1,2":                   "row 4: the header has 3 cells, and this row 2",
	"time,x,y\n0,\"1,2\n1,2,3":                 "row 2: a quote is out of place",
	"time,x,y\n0,1,":                           `row 2: column "y" is empty`,
	"time,x,y\n0,1,2\nTotal,1,2":               `row 3: column "time" has "Total"`,
	"time,x,y\n0,0x10,2":                       "is not a number",
	"time,x,y\n0,Inf,2":                        "is not a number",
	"time;x;y\n0;1.234;2":                      `row 2: column "x" has "1.234", which could have a decimal mark or a thousands mark`,
	"time,x,y\n0,\"1,234\",2":                  "could have a decimal mark",
	"time,x,y\n2,1,2\n1,1,2":                   `row 3: column "time" has "1", which is earlier`,
	"time,x,y\n10:00:02,1,2\n10:00:01,1,2":     "row 3: column \"time\" has \"10:00:01\", which is earlier",
	"time,x,y\n1,1,2\n1,2,2":                   "row 3: it has the time of row 2, but another position",
	"time,x,y\n0,0,0\n1,5000,0":                "row 3: coming from row 2 takes 5000 m/s",
	"time,x,y\n10:15,1,2":                      "could be hours and minutes",
	"time,x,y\n45717.25,1,2":                   "more than an hour after its step",
	"time,x,y\n20250301101500,1,2":             "neither seconds nor a Unix time",
	"time,x,y\n10:15:00,1,2\n5,1,2":            "row 3:",
	"time,X,Y\n0,120.001,30.002":               "look like degrees",
	"time,lat,lon\n0,120,30":                   "row 2: there is no latitude 120",
	"time,lat,lon\n0,30,120\n1,0,0":            "row 3: latitude 0, longitude 0 is",
	"time,lat,lon\n0,30E,120":                  "is not an angle towards N or S",
	"time,rsrp\n0,-70":                         `row 1: column "rsrp" names none of the lab's 4 cells`,
	"time,rsrp east\n0,-70":                    "could be east.a or east.b",
	"time,pci,rsrp\n0,3,-70":                   `row 2: column "pci" has "3", which could be east.b or far.a`,
	"time,pci,rsrp\n0,9,-70":                   "add it to ignore",
	"time,pci,rsrp\n0,,-70":                    `row 2: column "pci" is empty`,
	"time,rsrp west\n0,45":                     "is not an RSRP from -156 to -20 dBm",
	"time,rsrp far\n0,-25":                     "raise its power_dbm",
	"time,rsrp west\n0,-70\n0,-71":             "at the same time in row 2",
	"time,x,y,rsrp west\n0,1,2,":               `column "rsrp west" has no values`,
	"time,rsrp west\n0.60567,-70\n0.60568,-71": "looks like a fraction of a day",
	"time,x,y\n000050,0,0\n000100,1,0":         `row 2: column "time" has "000050", which is not a time`,
	"time,x,y,x\n0,1,2,3":                      `column "x" is there twice`,
	"time,x,y\n0,,":                            "no row has a position",
	"<gpx><rte/></gpx>":                        "it has no trkpt",
	"<gpx>\n<trkpt lat='30' lon='120'/>":       "row 2: a trkpt needs a time",
	gpx[:len(gpx)-30]:                          "row 4: the XML is damaged",

	"time,x,y\n2/3/2025 23:59:59,1,2\n3/3/2025 0:00:01,1,2": "row 3: column \"time\" has \"3/3/2025 0:00:01\", which could have the day or the month first",
}

func TestRefusals(t *testing.T) {
	for data, want := range refused {
		if got := played(data, lab); !strings.Contains(got, want) {
			t.Errorf("%q\ngot  %s\nwant %s", data, got, want)
		}
	}
	if got := played(gpx, TraceOptions{}); !strings.Contains(got, "origin = { latitude = 30, longitude = 120 }") {
		t.Errorf("without an origin: %s", got)
	}
	if got := played("time;x;y\n0;1.234;2", TraceOptions{Options: Options{Decimal: ","}}); got != "0s to [1234 2] at 0" {
		t.Errorf("with decimal: %s", got)
	}
}

func FuzzTrace(f *testing.F) {
	for data := range refused {
		f.Add(data)
	}
	f.Fuzz(func(t *testing.T, data string) {
		trace, err := ReadTrace(data, lab)
		if err != nil {
			return
		}
		for _, a := range trace.Actions("ue.car") {
			if m := a.Move; a.At < 0 || a.At > longestTrace || !(m.Speed <= fastest) || !(math.Abs(m.To[0])+math.Abs(m.To[1]) <= 2*widestM) {
				t.Fatalf("at %v: %+v", a.At, m)
			}
		}
	})
}
