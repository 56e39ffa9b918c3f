package page_test

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/cdproto/input"
	"github.com/chromedp/chromedp"

	"trunklab/internal/testtool"
	"trunklab/orchestrator"
	"trunklab/orchestrator/internal/labstate"
)

// patience is for a heavily loaded host.
const patience = 2 * time.Minute

// startBrowser starts a Chromium that can reach nothing but the loopback.
func startBrowser(t testing.TB) context.Context {
	t.Helper()
	options := append(chromedp.DefaultExecAllocatorOptions[:],
		chromedp.ExecPath(testtool.Require(t, "chromium")), chromedp.NoSandbox, chromedp.DisableGPU, chromedp.WSURLReadTimeout(patience),
		chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"), chromedp.Flag("accept-lang", "en"))
	ctx, cancel := chromedp.NewExecAllocator(context.WithoutCancel(t.Context()), options...)
	t.Cleanup(cancel)
	ctx, cancel = chromedp.NewContext(ctx)
	t.Cleanup(cancel)
	if err := chromedp.Do(ctx); err != nil {
		t.Fatal(err)
	}
	return ctx
}

// tab is an open page. Its test fails if the page throws, or breaks its content security policy.
type tab struct {
	t   testing.TB
	ctx context.Context
}

func open(browser context.Context, t testing.TB, address string) *tab {
	t.Helper()
	ctx, cancel := chromedp.NewContext(browser)
	p, ended := &tab{t, ctx}, make(chan struct{})
	messages := chromedp.Console(ctx)
	go func() {
		defer close(ended)
		for m, err := range messages {
			if err != nil {
				return
			}
			// A refusal by the API is logged too, and some tests ask for one.
			if m.IsException() || m.Type == chromedp.ConsoleError && !strings.Contains(m.URL, "/api/v1/") {
				t.Errorf("the page logged: %v", m)
			}
		}
	}()
	t.Cleanup(func() {
		cancel()
		<-ended
	})
	p.do(chromedp.EmulateViewport(1280, 800), chromedp.Navigate(address))
	return p
}

func (p *tab) do(steps ...chromedp.Action[chromedp.Void]) {
	p.t.Helper()
	ctx, cancel := context.WithTimeout(p.ctx, patience)
	defer cancel()
	if err := chromedp.Do(ctx, steps...); err != nil {
		p.t.Fatal(err)
	}
}

func evaluate[T any](p *tab, format string, args ...any) T {
	p.t.Helper()
	value, err := chromedp.Run(p.ctx, chromedp.Evaluate[T](fmt.Sprintf(format, args...)))
	if err != nil {
		p.t.Fatal(err)
	}
	return value
}

// eventually waits until look finds nothing to complain of.
func eventually(t testing.TB, look func() (complaint string)) {
	t.Helper()
	for start := time.Now(); ; time.Sleep(30 * time.Millisecond) {
		if complaint := look(); complaint == "" {
			return
		} else if time.Since(start) > patience {
			t.Fatal(complaint)
		}
	}
}

// holds waits until an expression is true.
func (p *tab) holds(format string, args ...any) {
	p.t.Helper()
	eventually(p.t, func() string {
		if evaluate[bool](p, "Boolean("+format+")", args...) {
			return ""
		}
		return fmt.Sprintf("not true: "+format, args...)
	})
}

// shows waits until an element has all the texts.
func (p *tab) shows(selector string, texts ...string) {
	p.t.Helper()
	eventually(p.t, func() string {
		got := evaluate[string](p, "document.querySelector(%q)?.innerText ?? ''", selector)
		for _, text := range texts {
			if !strings.Contains(got, text) {
				return fmt.Sprintf("%s lacks %q:\n%s", selector, text, got)
			}
		}
		return ""
	})
}

// centre returns the middle of an element, once it is there.
func (p *tab) centre(selector string) (x, y float64) {
	p.t.Helper()
	p.holds("document.querySelector(%q)?.offsetWidth", selector)
	at := evaluate[[2]float64](p, `{
		const el = document.querySelector(%q);
		el.scrollIntoView({block: "nearest"});
		const box = el.getBoundingClientRect();
		[box.x + box.width / 2, box.y + box.height / 2]
	}`, selector)
	return at[0], at[1]
}

func (p *tab) click(selector string) {
	p.t.Helper()
	p.do(chromedp.MouseClickXY(p.centre(selector)))
}

func (p *tab) mouse(kind input.DispatchMouseEventType, x, y float64) {
	p.t.Helper()
	p.do(chromedp.MouseEvent(kind, x, y, chromedp.ButtonLeft, chromedp.ClickCount(1)))
}

// choose sets a list or a slider, and waits until the page has been drawn.
func (p *tab) choose(selector, value string) {
	p.t.Helper()
	p.holds(`(el => el && (el.value = %q, el.value === %[1]q))(document.querySelector(%q))`, value, selector)
	evaluate[bool](p, `window.drawn = false;
		(el => (el.value = %q, ["input", "change"].forEach(type => el.dispatchEvent(new Event(type)))))(document.querySelector(%q));
		requestAnimationFrame(() => window.drawn = true) > 0`, value, selector)
	p.holds("window.drawn")
}

func (p *tab) press(selector, keys string, options ...chromedp.KeyOption) {
	p.t.Helper()
	p.holds("(el => el && (el.focus(), document.activeElement === el))(document.querySelector(%q))", selector)
	p.do(chromedp.KeyEvent(keys, options...))
}

// half sends one half of a key stroke.
func (p *tab) half(kind input.DispatchKeyEventType, key string) {
	p.t.Helper()
	if _, err := chromedp.Call(p.ctx, input.DispatchKeyEvent, input.DispatchKeyEventParams{Type: kind, Key: key}); err != nil {
		p.t.Fatal(err)
	}
}

// lab is a live lab that stands still unless it is told to run.
type lab struct {
	orchestrator.Instance
	t    testing.TB
	stop context.CancelFunc
}

func load(t testing.TB, path string) []*orchestrator.Lab {
	t.Helper()
	labs, err := orchestrator.Load([]string{path}, nil)
	if err != nil {
		t.Fatal(err)
	}
	return labs
}

func bringUp(t testing.TB, path string, opts orchestrator.Options) *lab {
	t.Helper()
	loaded := load(t, path)[0]
	return serve(t, opts, func(ctx context.Context, opts orchestrator.Options) error { return orchestrator.Up(ctx, loaded, opts) })
}

func serve(t testing.TB, opts orchestrator.Options, up func(context.Context, orchestrator.Options) error) *lab {
	t.Helper()
	t.Setenv(labstate.RootVariable, t.TempDir())
	ctx, cancel := context.WithCancel(t.Context())
	ready, ended := make(chan orchestrator.Instance), make(chan error, 1)
	opts.Listen, opts.Speed, opts.Serving = "127.0.0.1:0", 0.001, func(in orchestrator.Instance) { ready <- in }
	go func() { ended <- up(ctx, opts) }()
	l := &lab{t: t, stop: cancel}
	select {
	case l.Instance = <-ready:
	case err := <-ended:
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if err := <-ended; err != nil {
			t.Error(err)
		}
	})
	l.ask("clock", `{"paused": true, "speed": 1}`)
	return l
}

// ask sends a request to the API: a POST if it has a body.
func (l *lab) ask(path, body string) []byte {
	l.t.Helper()
	method := http.MethodGet
	if body != "" {
		method = http.MethodPost
	}
	r, err := http.NewRequestWithContext(l.t.Context(), method, l.URL+"/api/v1/"+path, strings.NewReader(body))
	if err != nil {
		l.t.Fatal(err)
	}
	r.Header = http.Header{"Content-Type": {"application/json"}, "Authorization": {"Bearer " + l.Token}}
	response, err := http.DefaultClient.Do(r)
	if err != nil {
		l.t.Fatal(err)
	}
	defer func() { _ = response.Body.Close() }()
	data, err := io.ReadAll(response.Body)
	if err != nil || response.StatusCode != http.StatusOK {
		l.t.Fatalf("%s %s: %s, %v", path, body, data, err)
	}
	return data
}

func (l *lab) run(duration string) {
	l.t.Helper()
	l.ask("clock", `{"step": "`+duration+`"}`)
}

// after runs the lab on once a click of the page has reached it, which moves its clock.
func (l *lab) after(click func(), duration string) {
	l.t.Helper()
	now := func() int64 {
		var status struct {
			Clock struct {
				TimeUS int64 `json:"time_us"`
			}
		}
		if err := json.Unmarshal(l.ask("status", ""), &status); err != nil {
			l.t.Fatal(err)
		}
		return status.Clock.TimeUS
	}
	before := now()
	click()
	eventually(l.t, func() string {
		if now() == before {
			return "the lab was told nothing"
		}
		return ""
	})
	l.run(duration)
}

func writeFile(t testing.TB, name, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}
