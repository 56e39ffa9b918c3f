package sweep

import (
	"bytes"
	_ "embed"
	"html/template"
)

// mostListed is how many failures the page lists. runs.csv has them all.
const mostListed = 200

//go:embed page.html
var pageSource string

func (s *Summary) page(plots []plot) ([]byte, error) {
	type failure struct {
		*Record
		Rerun string
	}
	data := struct {
		*Summary
		Failed   int
		Plots    []template.HTML
		Failures []failure
	}{Summary: s}
	for _, p := range plots {
		data.Plots = append(data.Plots, template.HTML(p.svg)) // canvas.text has escaped it
	}
	for _, r := range s.Records {
		if !r.Passed {
			if data.Failed++; data.Failed <= mostListed {
				data.Failures = append(data.Failures, failure{r, s.Rerun(".", r.Run)})
			}
		}
	}
	t, err := template.New(PageFile).Parse(pageSource)
	if err != nil {
		return nil, err
	}
	var out bytes.Buffer
	err = t.Execute(&out, data)
	return out.Bytes(), err
}
