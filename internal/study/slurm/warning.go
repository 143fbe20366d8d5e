package slurm

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/mfgtop/mfgtop/internal/input/text"
)

const (
	// defaultLead is sig_time where --signal gives none.
	defaultLead = time.Minute
	// earliness is how much sooner than asked the signal may come (sbatch(1), --signal).
	earliness = time.Minute
)

// signalValue matches the value of --signal, [{R|B}:]sig_num[@sig_time].
var signalValue = regexp.MustCompile(`^(?i:([RB]{1,2}):)?\w+(?:@(\d+))?$`)

// WithWarning returns sbatch's options with any request for a signal before the
// time limit rewritten to the one that a task heeds: SIGTERM, sent to the batch
// script's own process. The request may be abbreviated, or be in SBATCH_SIGNAL.
func WithWarning(options []string, getenv func(string) string) ([]string, error) {
	var others []string
	request := getenv("SBATCH_SIGNAL")
	asked := request != ""
	for _, option := range options {
		name, value, _ := strings.Cut(option, "=")
		if strings.HasPrefix(name, "--si") && strings.HasPrefix("--signal", name) {
			request, asked = value, true
		} else {
			others = append(others, option)
		}
	}
	if !asked {
		return others, nil
	}
	malformed := fmt.Errorf("write sbatch's --signal or SBATCH_SIGNAL as TERM@SECONDS, with at most 65535 seconds, not as %q", text.Clip(request, 60))
	m := signalValue.FindStringSubmatch(request)
	if m == nil {
		return nil, malformed
	}
	signal := "B:TERM"
	if strings.ContainsAny(m[1], "Rr") { // the job may overlap a reservation
		signal = "R" + signal
	}
	if seconds := m[2]; seconds != "" {
		if _, err := strconv.ParseUint(seconds, 10, 16); err != nil {
			return nil, malformed
		}
		signal += "@" + seconds
	}
	return append(others, "--signal="+signal), nil
}

// Lead is how long before a task's time limit the options from WithWarning ask for a
// signal, or 0 if they ask for none.
func Lead(options []string) time.Duration {
	signal := Value(options, "--signal")
	if signal == "" {
		return 0
	}
	_, after, _ := strings.Cut(signal, "@")
	seconds, err := strconv.Atoi(after)
	if err != nil {
		return defaultLead
	}
	return time.Duration(seconds) * time.Second
}
