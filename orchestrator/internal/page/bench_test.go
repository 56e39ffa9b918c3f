package page_test

import (
	"testing"

	"github.com/chromedp/cdproto/cdp"
	"github.com/chromedp/cdproto/performance"
	"github.com/chromedp/chromedp"

	"trunklab/orchestrator"
)

// BenchmarkCrowd measures the processor time that the page's own thread spends on
// an update, which a lab sends every 100 ms, while 2,000 UEs are in a call. One of
// them moves, so that each update has the whole map drawn again.
func BenchmarkCrowd(b *testing.B) {
	l := bringUp(b, "testdata/crowd.hcl", orchestrator.Options{})
	l.run("3s")
	l.ask("key", `{"ue": "ue.crowd[0]", "group": "group.all", "down": true}`)
	l.run("1s")
	p := open(startBrowser(b), b, l.URL)
	p.holds(`/heard by 19\d\d/.test(document.querySelector("#captions")?.innerText)`)
	if _, err := chromedp.Call(p.ctx, performance.Enable, performance.EnableParams{TimeDomain: "threadTicks"}); err != nil {
		b.Fatal(err)
	}
	busy := func() (seconds float64) {
		result, err := chromedp.Call(p.ctx, performance.GetMetrics, cdp.Empty{})
		if err != nil {
			b.Fatal(err)
		}
		for _, m := range result.Metrics {
			if m.Name == "TaskDuration" {
				seconds = m.Value
			}
		}
		return seconds
	}
	now := func() string { return evaluate[string](p, `document.querySelector("#time").textContent`) }
	l.ask("steps", `{"step": "move", "attributes": {"node": "ue.crowd[1]", "to": [1500, 1500], "speed": 1}}`)
	start := busy()
	for b.Loop() {
		before := now()
		l.run("100ms")
		p.holds(`document.querySelector("#time").textContent !== %q`, before)
	}
	b.ReportMetric(1000*(busy()-start)/float64(b.N), "page-ms/op")
}
