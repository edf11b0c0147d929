package main

import (
	"fmt"
	"sync"
	"time"

	"github.com/schollz/progressbar/v3"

	"shoal/search"
)

// progress is a bar on a terminal, and a log line now and then elsewhere. It is safe from several goroutines.
type progress struct {
	app  *app
	what string
	bar  *progressbar.ProgressBar

	mu     sync.Mutex
	stage  string
	logged time.Time
}

// logEvery spaces the log lines within a stage.
const logEvery = 5 * time.Second

// start begins to show progress. Call end before writing anything else.
func (a *app) start(what string) *progress {
	p := &progress{app: a, what: what}
	if a.terminal {
		p.bar = progressbar.NewOptions(-1, progressbar.OptionSetWriter(a.stderr), progressbar.OptionSetDescription(what),
			progressbar.OptionThrottle(100*time.Millisecond), progressbar.OptionShowCount(), progressbar.OptionClearOnFinish(),
			progressbar.OptionSpinnerType(14), progressbar.OptionSetSpinnerChangeInterval(0))
	}
	return p
}

// search shows the state of a search, whose length is not known.
func (p *progress) search(s search.Progress) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.bar != nil {
		p.bar.Describe(fmt.Sprintf("%s %s %s: score %.8g", p.what, s.Run, s.Method, s.Score))
		_ = p.bar.Set(s.Evaluations + s.Gradients) // a bar that can't be drawn is no reason to stop
		return
	}
	if stage := s.Method; s.Run == "" && stage != p.stage || time.Since(p.logged) > logEvery {
		p.stage, p.logged = stage, time.Now()
		event := p.app.log.Info().Str("method", s.Method).Int("evaluations", s.Evaluations+s.Gradients).Float64("score", s.Score)
		if s.Run != "" {
			event.Str("run", s.Run)
		}
		event.Msg(p.what)
	}
}

// count shows how many of a known number of runs are done.
func (p *progress) count(done, total int) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.bar != nil {
		p.bar.Describe(p.what)
		p.bar.ChangeMax(total)
		_ = p.bar.Set(done)
		return
	}
	if done == total || time.Since(p.logged) > logEvery {
		p.logged = time.Now()
		p.app.log.Info().Int("done", done).Int("of", total).Msg(p.what)
	}
}

func (p *progress) end() {
	if p.bar != nil {
		_ = p.bar.Finish()
	}
}
