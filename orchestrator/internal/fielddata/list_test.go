package fielddata

import (
	"strings"
	"testing"

	ctyjson "github.com/zclconf/go-cty/cty/json"
)

var subscribers = ListOptions{
	Columns:  map[string]string{"name": "text", "imsi": "digits", "height_m": "number", "on": "bool", "groups": "list", "at": "position"},
	Optional: []string{"height_m"},
}

func listed(data string, opts ListOptions) string {
	v, err := ReadList(data, opts)
	if err != nil {
		return err.Error()
	}
	text, _ := ctyjson.SimpleJSONValue{Value: v}.MarshalJSON()
	return string(text)
}

func TestListInManyForms(t *testing.T) {
	const want = `[{"at":[1,2.5],"groups":["fire","police"],"height_m":1.5,"imsi":"001010000000001","name":"张三","on":true},` +
		`{"at":[3,4],"groups":[],"height_m":null,"imsi":"001010000000002","name":"B, C","on":false}]`
	for _, data := range []string{
		"name,imsi,height_m,on,groups,x,y\n张三,001010000000001,1.5,true,fire police,1,2.5\n\"B, C\",001010000000002,,false,,3,4",
		"Our radios\n\nX;Y;Name;IMSI;Height (m);On;Groups;Note\n1;2,5;张三;'001010000000001;1,5;是;fire、police;\n3;4; B, C ;\"=\"\"001010000000002\"\"\";-;No;;spare",
	} {
		if got := listed(data, subscribers); got != want {
			t.Errorf("%q: %s", data, got)
		}
	}
}

func TestListRefusals(t *testing.T) {
	const header = "name,imsi,height_m,on,groups,x,y\n"
	for data, want := range map[string]string{
		header + "a,4.60001E+14,1,1,,0,0": `row 2: column "imsi" has "4.60001E+14", which a spreadsheet has rounded`,
		header + "a,460 001,1,1,,0,0":     "is not only digits",
		header + "Total,,3,,,,":           `row 2: column "x" is empty`,
		header + ",1,1,1,,0,0":            `row 2: column "name" has no value`,
		header + "a,1,tall,1,,0,0":        `"tall", which is not a number`,
		header + "a,1,1,maybe,,0,0":       "neither true nor false",
		header + "M\xfcller,1,1,1,,0,0":   "row 2: this is not text in UTF-8",
		"name,imsi,on,groups,x,y\n":       "lacks height_m",
	} {
		if got := listed(data, subscribers); !strings.Contains(got, want) {
			t.Errorf("%q\ngot  %s\nwant %s", data, got, want)
		}
	}
}

func FuzzList(f *testing.F) {
	f.Add("name,imsi,height_m,on,groups,x,y\na,1,1.5,true,b c,1,2.5")
	f.Fuzz(func(t *testing.T, data string) {
		if v, err := ReadList(data, subscribers); err == nil && v.LengthInt() == 0 {
			t.Fatal("no rows, and no error")
		}
	})
}
