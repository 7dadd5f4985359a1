package report

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestALogGetsProgressEarlyAndThenRarely(t *testing.T) {
	logged := func(quiet bool, work time.Duration) (text string) {
		path := filepath.Join(t.TempDir(), "log")
		synctest.Test(t, func(t *testing.T) {
			file, err := os.Create(path)
			require.NoError(t, err)
			console := NewConsole(file)
			console.Quiet = quiet
			for range 2 { // short phases add up
				progress := StartProgress(console, "trials")
				progress.Set(1, 4)
				time.Sleep(work / 2)
				progress.Stop()
			}
			require.NoError(t, file.Close())
		})
		content, err := os.ReadFile(path)
		require.NoError(t, err)
		return string(content)
	}
	assert.Empty(t, logged(false, time.Second))
	assert.Equal(t, "onmatch: trials, 1 of 4: 25%, about 1 s left\n", logged(false, 2*time.Second))
	assert.InDelta(t, 13, strings.Count(logged(false, 10*time.Minute), "\n"), 1)
	assert.Empty(t, logged(true, time.Minute))
}

func TestOnATerminalMessagesEraseTheProgress(t *testing.T) {
	var screen strings.Builder
	console := NewConsole(&screen)
	console.columns = func() int { return 46 }
	console.show(time.Now(), status{"combined:priced+robust", 0.5, 3 * time.Minute})
	fmt.Fprintln(console, "a warning")
	assert.Equal(t, "\r[========        ] 50%, about 3 min left: com\r"+strings.Repeat(" ", 45)+"\ra warning\n", screen.String())
}

func TestAMeterReplacesItsGuessesWithWhatItSees(t *testing.T) {
	meter := new(Meter)
	slow := meter.Add(Task{Name: "soar", Runs: 2, Guess: 10, Easing: 1})
	meter.Add(Task{Name: "greedy", Runs: 1, Guess: 20})
	lap := meter.Start(slow)
	shareAfter := func(seconds int) float64 {
		_, share := meter.readAt(lap.start.Add(time.Duration(seconds) * time.Second))
		return share
	}
	assert.InDelta(t, 1.0/41, shareAfter(1), 1e-9, "only guesses")
	assert.InDelta(t, 15.0/(15+2*30+20), shareAfter(15), 1e-9, "the guess is past")

	lap.Set(50, 100)
	assert.InDelta(t, 30.0/(2*40+20), shareAfter(30), 1e-9, "half of the steps are three quarters of the time")
	label, _ := meter.Read()
	assert.Equal(t, "soar, trial 1 of 2, request 50 of 100", label)

	lap.finishAt(lap.start.Add(time.Minute))
	assert.InDelta(t, 60.0/(2*60+20), shareAfter(60), 1e-9)

	meter.Start(meter.Add(Task{Name: "optimum", Runs: 1}))
	assert.Zero(t, shareAfter(61), "nothing is known of the optimum")
}
