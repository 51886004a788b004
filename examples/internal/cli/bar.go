package cli

import (
	"os"
	"strings"
	"sync/atomic"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"
)

// patience is how long work may take before a bar shows.
const patience = 500 * time.Millisecond

// bar shows that work of unknown length goes on, if a person is watching.
type bar struct {
	status     atomic.Pointer[string]
	done, gone chan struct{}
}

func startBar(status string) *bar {
	b := &bar{done: make(chan struct{}), gone: make(chan struct{})}
	b.describe(status)
	go func() {
		defer close(b.gone)
		if term.IsTerminal(int(os.Stdout.Fd())) && term.IsTerminal(int(os.Stderr.Fd())) && os.Getenv("TERM") != "dumb" {
			b.draw()
		}
	}()
	return b
}

func (b *bar) describe(status string) { b.status.Store(&status) }

// stop returns once the bar is erased.
func (b *bar) stop() {
	close(b.done)
	<-b.gone
}

func (b *bar) draw() {
	shown := progressbar.NewOptions(-1, progressbar.OptionSetWriter(os.Stderr), progressbar.OptionClearOnFinish(),
		progressbar.OptionSpinnerCustom(frames()), progressbar.OptionSetSpinnerChangeInterval(0))
	for wait := patience; ; wait = 100 * time.Millisecond {
		select {
		case <-b.done:
			if wait != patience {
				shown.Finish()
			}
			return
		case <-time.After(wait):
			shown.StartWithoutRender()
			shown.Describe(*b.status.Load())
		}
	}
}

// frames is a block that moves to and fro.
func frames() (all []string) {
	const room = 9
	for i := range 2 * room {
		left := min(i, 2*room-i)
		all = append(all, "["+strings.Repeat(" ", left)+"==="+strings.Repeat(" ", room-left)+"]")
	}
	return all
}
