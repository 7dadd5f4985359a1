package report

import (
	"io"
	"os"
	"sync"
	"sync/atomic"
	"time"

	"github.com/schollz/progressbar/v3"
)

// redrawEvery is also how long work may take before any bar appears.
const redrawEvery = 400 * time.Millisecond

// Progress shows how far long work has come. Until the first Set it is a spinner.
type Progress struct {
	done, total atomic.Int64
	stop        chan struct{}
	drawing     sync.WaitGroup
}

// StartProgress draws on w if that is a terminal, until Stop is called.
func StartProgress(w io.Writer, label string) *Progress {
	p := &Progress{stop: make(chan struct{})}
	p.total.Store(-1)
	if isTerminal(w) {
		p.drawing.Go(func() { p.draw(w, label) })
	}
	return p
}

func isTerminal(w io.Writer) bool {
	file, ok := w.(*os.File)
	if !ok {
		return false
	}
	info, err := file.Stat()
	return err == nil && info.Mode()&os.ModeCharDevice != 0 && os.Getenv("TERM") != "dumb"
}

// Set is cheap enough to call for every request.
func (p *Progress) Set(done, total int) {
	p.total.Store(int64(total))
	p.done.Store(int64(done))
}

// Stop erases the bar.
func (p *Progress) Stop() {
	close(p.stop)
	p.drawing.Wait()
}

// draw ignores write errors: a bar that cannot be shown is no reason to stop.
func (p *Progress) draw(w io.Writer, label string) {
	ticker := time.NewTicker(redrawEvery)
	defer ticker.Stop()
	var bar *progressbar.ProgressBar
	shown := int64(0) // the total that bar was made for
	for {
		select {
		case <-p.stop:
			if bar != nil {
				_ = bar.Clear()
			}
			return
		case <-ticker.C:
		}
		if total := p.total.Load(); bar == nil || total != shown {
			options := []progressbar.Option{progressbar.OptionSetWriter(w), progressbar.OptionSetDescription(label),
				progressbar.OptionSetSpinnerChangeInterval(0), progressbar.OptionClearOnFinish()}
			if total > 0 {
				options = append(options, progressbar.OptionShowCount())
			}
			bar, shown = progressbar.NewOptions64(total, options...), total
		}
		_ = bar.Set64(p.done.Load())
	}
}
