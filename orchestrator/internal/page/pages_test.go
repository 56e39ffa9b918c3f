package page_test

import (
	"bytes"
	"context"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/cdproto/input"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"trunklab/orchestrator"
	"trunklab/orchestrator/internal/page"
	"trunklab/orchestrator/internal/view"
)

const (
	sample = "testdata/pages.hcl"
	markup = "</script><img id=planted src=x>"
)

func TestPagesInChromium(t *testing.T) {
	browser := startBrowser(t)
	for name, test := range map[string]func(context.Context, *testing.T){
		"a call": followACall, "faults": breakTheLab, "keyboard": useTheKeyboard, "console": dispatch, "token": enterTheToken,
		"Chinese": readChinese, "report": readAReport, "mesh": watchAMesh, "spectrum": watchSamples, "chart": readAChart,
		"replay": stepThroughAReplay,
	} {
		t.Run(name, func(t *testing.T) { test(browser, t) })
	}
}

func openSample(browser context.Context, t *testing.T) (*lab, *tab) {
	t.Helper()
	l := bringUp(t, sample, orchestrator.Options{})
	l.run("1s")
	p := open(browser, t, l.URL)
	p.shows("#commentary", "registered for trunking")
	return l, p
}

func followACall(browser context.Context, t *testing.T) {
	l, p := openSample(browser, t)
	x, y := p.centre("#talk")
	l.after(func() { p.mouse(input.DispatchMouseEventTypeMousePressed, x, y) }, "2s")
	p.shows("#captions", "anna talks to fire · heard by 1")
	p.holds(`document.querySelectorAll(".story .reached").length === 5`)
	// The key is released even if the pointer has left the button.
	l.after(func() { p.mouse(input.DispatchMouseEventTypeMouseReleased, x, y-200) }, "500ms")
	p.shows("#commentary", "the floor of group.fire is free")

	p.click("#story-4")
	p.shows("#detail", "GroupCallConfig", "B-TrunC TS 02.004, 12.5.2", "tdrb-Identity")
	shown := evaluate[string](p, `document.querySelector("#bytes").innerText.replace(/^\w{4}|\s/gm, "")`)
	if !bytes.Contains(l.ask("messages?call=1&protocol=rrc", ""), []byte(`"data":"`+shown+`"`)) {
		t.Errorf("no message has the bytes %s", shown)
	}
	for _, protocol := range []string{"rrc", "nas", "s1ap"} {
		p.click("#protocol-" + protocol)
	}
	p.holds(`[...new Set([...document.querySelectorAll(".row")].map(row => row.dataset.protocol))].join() === "t1ap"`)

	p.click("#tab-timings")
	p.shows("#group_call_setup_ms", "within the limit", "280 ms", "count 1")
	p.shows("#voice_loss", "0.00 %")
	p.click("#tab-grid")
	l.ask("key", `{"ue": "ue.bo", "group": "group.fire", "down": true}`)
	l.run("500ms")
	p.shows("#grid", "ue.bo", "group")
}

func breakTheLab(browser context.Context, t *testing.T) {
	l, p := openSample(browser, t)
	// The site is half way between the two handsets, so in the middle under the band of the core.
	x, y := p.centre("#map")
	y += 29
	p.mouse(input.DispatchMouseEventTypeMousePressed, x, y)
	p.shows("#inspector", "S1 up", "site.a")
	p.mouse(input.DispatchMouseEventTypeMouseMoved, x, y+40)
	l.after(func() { p.mouse(input.DispatchMouseEventTypeMouseReleased, x, y+40) }, "300ms")
	p.holds(`/enb.site moved to \[-?\d(\.\d)?, -\d\d/.test(document.querySelector("#commentary").innerText)`)

	l.after(func() { p.click("#cut") }, "5s")
	p.click("#tab-health")
	p.shows("#alarms", "s1 down", "critical")
	p.shows("#cut", "Restore link")
	l.after(func() { p.click("#cut") }, "3s")
	p.shows("#alarm-history", "s1 down")
	p.shows("#cells", "in service")
	p.click("#clear-alarms")
	p.shows("#alarm-history", "None.")
	p.click("#power")
	p.shows("#alarms", "power off")

	p.choose("#speed", "0.01")
	p.click("#pause")
	p.shows("#pause", "Pause")
	p.click("#step")
	p.shows("#pause", "Resume")
	if status := l.ask("status", ""); !bytes.Contains(status, []byte(`"paused":true,"speed":0.01`)) {
		t.Errorf("%s", status)
	}
	l.stop()
	p.shows("#link", "The lab has stopped")
}

func useTheKeyboard(browser context.Context, t *testing.T) {
	l, p := openSample(browser, t)
	p.choose("#node", "enb.site")
	p.press("#map", kb.ArrowLeft)
	p.holds(`document.querySelector("#node").value === "ue.bo"`)
	p.shows("#inspector", "RSRP", "EPS 5", "voice_frames_received")
	l.after(func() { p.press("#map", kb.ArrowUp, chromedp.KeyModifiers(chromedp.ModifierShift)) }, "1ms")
	p.holds(`/-200, [1-9]\d* m/.test(document.querySelector("#inspector").innerText)`)

	l.after(func() { p.half(input.DispatchKeyEventTypeKeyDown, "t") }, "500ms")
	p.shows("#captions", "bo talks to fire")
	l.after(func() { p.half(input.DispatchKeyEventTypeKeyUp, "t") }, "500ms")
	p.shows("#commentary", "ue.bo released the key")

	p.choose("#filter-node", "ue.bo")
	p.press("#chart", kb.Home+kb.ArrowDown)
	p.shows("#detail", "RRCConnectionSetup", "enb.site → ue.bo")
	p.press("#tab-sequence", kb.ArrowRight)
	p.shows("#panel", "Voice loss")
	p.holds(`[...document.querySelectorAll("button, select, input")].every(el => el.textContent || el.ariaLabel || el.labels.length)`)
}

func dispatch(browser context.Context, t *testing.T) {
	l, p := openSample(browser, t)
	p.click("#tab-console")
	p.press("#order-talk", "")
	l.after(func() { p.half(input.DispatchKeyEventTypeKeyDown, " ") }, "500ms")
	p.shows("#captions", "desk talks to fire · heard by 2")
	p.holds(`document.querySelectorAll(".story .reached").length === 5`)
	l.after(func() { p.half(input.DispatchKeyEventTypeKeyUp, " ") }, "500ms")
	l.after(func() { p.click("#order-force_release") }, "500ms")

	p.choose("#target", "ue.anna")
	l.after(func() { p.click("#order-call") }, "1s")
	p.shows("#desk-calls", "full duplex", "ue.anna", "active")
	l.after(func() { p.click("#order-hang_up") }, "500ms")

	// Nothing in a text means anything to HTML or to HCL.
	const text = `"` + markup + ` ${a} %{b} $${c} \n`
	l.after(func() { p.press("#order-text", text+kb.Enter) }, "500ms")
	l.after(func() { p.click("#order-stun") }, "500ms")
	p.shows("#commentary", "ue.anna is now stunned")
	p.press("#order-status", "5"+kb.Enter)
	p.shows(".toast", "32768")

	p.click("#tab-records")
	p.shows("#panel", "full duplex", "normal", text)
	p.holds(`!document.querySelector("#planted")`)
}

func enterTheToken(browser context.Context, t *testing.T) {
	const token = "sixteen&more=%#characters"
	l := bringUp(t, sample, orchestrator.Options{Token: token})
	p := open(browser, t, l.URL)
	p.press("#token", token)
	if _, err := chromedp.RunResponse(p.ctx, chromedp.KeyEvent(kb.Enter)); err != nil {
		t.Fatal(err)
	}
	p.shows("h1", "pages")
	p.holds(`location.hash === ""`)
	p.do(chromedp.Reload())
	p.shows("h1", "pages")
}

func readChinese(browser context.Context, t *testing.T) {
	l := bringUp(t, "demo", orchestrator.Options{Scenario: "incident"})
	l.run("25s")
	p := open(browser, t, l.URL)
	const background = "getComputedStyle(document.body).backgroundColor"
	p.click("#language")
	before := evaluate[string](p, background)
	p.click("#theme")
	p.do(chromedp.Reload())
	p.shows("#commentary", "场景 incident 通过", "ue.chief 获得 group.fire 的话权")
	p.holds(`%s !== %q && document.documentElement.lang === "zh-CN"`, background, before)
	english := evaluate[[]string](p, `[...document.querySelectorAll("#commentary span")].map(el => el.innerText).filter(s => /[a-z]+ [a-z]+ /.test(s))`)
	if len(english) > 0 {
		t.Errorf("text/zh-commentary.js does not cover %q", english)
	}
	p.click("#language")
	p.shows("#talk", "Hold to talk")
}

func writeReport(t *testing.T) string {
	t.Helper()
	out := t.TempDir()
	if _, err := orchestrator.Test(t.Context(), load(t, sample), orchestrator.Options{Out: out, NoCapture: true}); err != nil {
		t.Fatal(err)
	}
	return filepath.Join(out, "pages", "cut-off", page.ReportFile)
}

func TestReportIsRepeatable(t *testing.T) {
	var pages [2][]byte
	for i := range pages {
		var err error
		if pages[i], err = os.ReadFile(writeReport(t)); err != nil {
			t.Fatal(err)
		}
	}
	if !bytes.Equal(pages[0], pages[1]) {
		t.Error("two runs gave different pages")
	}
	if !bytes.Contains(pages[0], []byte("<title>pages/cut-off failed</title>")) || bytes.Contains(pages[0], []byte(markup)) {
		t.Error("the title is wrong, or a text became markup")
	}
}

func readAReport(browser context.Context, t *testing.T) {
	p := open(browser, t, "file://"+writeReport(t))
	p.shows("#verdicts", "1 of 2 assertions held")
	p.shows(".verdict.failed", "ue.bo.voice_frames_received >= 90", markup, "cell_lost", "path_changed")
	p.shows("#time", "3.500 s")
	p.holds(`!document.querySelector("#planted") && performance.getEntriesByType("resource").length === 0`)

	p.choose("#seek", "2000")
	p.shows("#captions", "anna talks to fire · heard by 1")
	p.choose("#seek", "3200")
	p.shows("#captions", "anna talks to fire · heard by 0")
	p.click(".events button")
	p.shows("#detail", "Fields", "Defined in")
	p.click("#tab-timings")
	p.holds(`parseFloat(document.querySelector("#voice_loss .chip")?.innerText) > 30`)
	p.click("#tab-grid")
	p.shows("#grid", "trunking paging", "ue.anna")
}

func stepThroughAReplay(browser context.Context, t *testing.T) {
	stored, err := orchestrator.LoadRecordings(filepath.Dir(writeReport(t)))
	if err != nil {
		t.Fatal(err)
	}
	l := serve(t, orchestrator.Options{}, func(ctx context.Context, opts orchestrator.Options) error {
		return stored[0].Up(ctx, 2*time.Second, opts)
	})
	p := open(browser, t, l.URL)
	p.shows("#time", "2.000 s")
	p.shows("#captions", "anna talks to fire · heard by 1")
	l.run("1200ms")
	p.shows("#captions", "anna talks to fire · heard by 0")
}

func watchAMesh(browser context.Context, t *testing.T) {
	l := bringUp(t, "testdata/mesh.hcl", orchestrator.Options{})
	l.run("10s")
	l.ask("steps", `{"step": "power_on", "attributes": {"node": "mesh_node.second"}}`)
	l.run("5s")
	p := open(browser, t, l.URL)
	p.shows("#chart", "SonRRCConnectionRequest")
	p.click("#tab-mesh")
	p.shows("#mesh", "master: first", "second")
	p.holds(`document.querySelectorAll(".frames .fixed").length === 2 && document.querySelectorAll(".frames td").length === 64`)
}

func watchSamples(browser context.Context, t *testing.T) {
	l := bringUp(t, writeFile(t, "iq.hcl", `lab "iq" {}
radio { fidelity = "iq" }
pds "core" {}
enb "site" {
  cell "a" { bandwidth_mhz = 5 }
}
ue "anna" { position = [200, 0] }`), orchestrator.Options{})
	l.run("600ms")
	p := open(browser, t, l.URL)
	p.click("#tab-baseband")
	p.shows("#spectrum", "bins of 30 kHz")
	p.shows("#constellation", "PDSCH", "SINR")
}

func readAChart(browser context.Context, t *testing.T) {
	var html strings.Builder
	if err := page.WriteChart(&html, markup, []view.Explained{{
		Message:  view.Message{ID: 1, From: markup, To: "pds.core", Protocol: "s1ap", Name: "Reset", Data: []byte{0xab, 0xcd}, Faults: "drop"},
		Contents: view.Contents{Clause: view.ClauseOf("s1ap", "Reset"), Error: "it ends early"},
	}}); err != nil {
		t.Fatal(err)
	}
	p := open(browser, t, "file://"+writeFile(t, "chart.html", html.String()))
	p.click("#message-1")
	p.shows("#detail", markup+" → pds.core", "3GPP TS 36.413, 9.1.8.1", "it ends early", "ab cd")
	p.holds(`document.querySelector(".arrow.dropped") && !document.querySelector("#planted") && document.title === %q`, markup)
}
