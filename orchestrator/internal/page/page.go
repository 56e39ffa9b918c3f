// Package page writes the dashboard's components and their data as one HTML file
// that needs no server and no network. The same data gives the same bytes.
package page

import (
	"bytes"
	"crypto/sha256"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"html"
	"io"

	"trunklab/dashboards"
	"trunklab/orchestrator/internal/report"
	"trunklab/orchestrator/internal/view"
)

// ReportFile is the page's name in a result folder.
const ReportFile = "report.html"

// WriteReport writes report.html.
func WriteReport(w io.Writer, r *report.Report, run view.Document) error {
	var verdicts bytes.Buffer
	if err := r.WriteJSON(&verdicts); err != nil {
		return err
	}
	var fields map[string]json.RawMessage
	if err := json.Unmarshal(verdicts.Bytes(), &fields); err != nil {
		return err
	}
	// The run has each node's results already.
	delete(fields, "results")
	outcome := "failed"
	if r.Passed() {
		outcome = "passed"
	}
	return write(w, fmt.Sprintf("%s/%s %s", r.Lab, r.Scenario, outcome), "report.js", map[string]any{"report": fields, "run": run})
}

// WriteChart writes a sequence chart alone. The messages' IDs must rise. A name
// such as "enb.north" places its lane among those of its kind.
func WriteChart(w io.Writer, title string, messages []view.Explained) error {
	return write(w, title, "chart.js", map[string]any{"title": title, "messages": append([]view.Explained{}, messages...)})
}

// frame allows the page's own script and style, and nothing else.
const frame = `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; script-src '%s'; style-src '%s'; img-src data:; base-uri 'none'; form-action 'none'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>%s</title>
<style>%s</style>
</head>
<body>
<noscript>%[3]s. This page needs JavaScript.</noscript>
<script type="application/json" id="data">%[5]s</script>
<script type="module">%s</script>
</body>
</html>
`

func write(w io.Writer, title, entry string, data any) error {
	code, err := script(dashboards.Pages(), entry)
	if err != nil {
		return err
	}
	sheet, err := style(dashboards.Pages())
	if err != nil {
		return err
	}
	// Marshal escapes "<", so no text can end the element.
	encoded, err := json.Marshal(data)
	if err != nil {
		return err
	}
	_, err = fmt.Fprintf(w, frame, hash(code), hash(sheet), html.EscapeString(title), sheet, encoded, code)
	return err
}

func hash(text string) string {
	sum := sha256.Sum256([]byte(text))
	return "sha256-" + base64.StdEncoding.EncodeToString(sum[:])
}
