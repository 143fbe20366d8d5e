package slurm

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"
)

// mock puts a shell script on the PATH, and returns its path.
func mock(t *testing.T, name, script string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte("#!/bin/sh\n"+script+"\n"), 0o777); err != nil {
		t.Fatal(err)
	}
	t.Setenv("PATH", filepath.Dir(path)+string(os.PathListSeparator)+os.Getenv("PATH"))
	return path
}

func TestAwaitLimit(t *testing.T) {
	defer func(pause time.Duration) { firstLook = pause }(firstLook)
	firstLook = 0
	// squeue gives the first answer once. The second is that of a limit that was lifted.
	for answer, want := range map[string]struct {
		near  bool
		looks int
	}{
		"0:15 1:00 1":           {true, 1},
		"3:00 30:00 1":          {true, 1},
		"3:01 30:00 1":          {false, 2},
		"5:00 2-00:00:00 1":     {true, 1},
		"5:01 2-00:00:00 1":     {false, 2},
		"0:15 1:00 0":           {false, 1},
		"UNLIMITED UNLIMITED 1": {false, 1},
	} {
		squeue := mock(t, "squeue", `if [ -e "$0.looks" ]; then echo UNLIMITED UNLIMITED 1; else echo `+answer+`; fi; echo >>"$0.looks"`)
		near := Allocation{}.AwaitLimit(t.Context())
		if looks, _ := os.ReadFile(squeue + ".looks"); near != want.near || len(looks) != want.looks {
			t.Errorf("%s: %v after %d looks, want %v", answer, near, len(looks), want)
		}
	}
}

func TestCheckOutOfTime(t *testing.T) {
	for answer, cause := range map[string]string{
		"RUNNING 6:00": "", "SIGNALING 4:59": "",
		"SIGNALING 6:01": "not near", "RUNNING UNLIMITED": "not near", "COMPLETING 4:59": "COMPLETING", "": "does not list",
	} {
		mock(t, "squeue", "echo "+answer)
		err := Allocation{}.CheckOutOfTime(t.Context(), 5*time.Minute)
		if (err == nil) != (cause == "") || err != nil && !strings.Contains(err.Error(), cause) {
			t.Errorf("%q: got %v, want %q", answer, err, cause)
		}
	}
}

func TestWithWarning(t *testing.T) {
	for _, c := range []struct{ options, variable, want string }{
		{"--qos=a --spread-job", "", "--qos=a --spread-job"},
		{"--signal=B:HUP@300 --qos=a", "", "--qos=a --signal=B:TERM@300"},
		{"--signal=B:URG@300", "", "--signal=B:TERM@300"},
		{"--signal=TERM@300", "", "--signal=B:TERM@300"},
		{"--signal=USR1@9 --sig=10", "", "--signal=B:TERM"},
		{"--si=R:SIGKILL@65535", "", "--signal=RB:TERM@65535"},
		{"", "USR2@120", "--signal=B:TERM@120"},
		{"--signal=INT@30", "USR2@120", "--signal=B:TERM@30"},
	} {
		got, err := WithWarning(strings.Fields(c.options), func(string) string { return c.variable })
		if err != nil || !slices.Equal(got, strings.Fields(c.want)) {
			t.Errorf("%+v: got %q, %v", c, got, err)
		}
	}
	for _, option := range []string{"--signal", "--signal=", "--signal=@300", "--sig=TERM@5m", "--signal=TERM@65536", "--signal=X:TERM"} {
		if got, err := WithWarning([]string{option}, func(string) string { return "" }); err == nil {
			t.Errorf("%s was taken for %q", option, got)
		}
	}
}

func TestSubmitPassesOnNoAllocation(t *testing.T) {
	for _, name := range []string{"SLURM_MEM_PER_NODE", "SLURM_MEM_PER_CPU", "SLURM_MEM_PER_GPU", "SLURM_CPUS_PER_TASK", "SLURM_CLUSTERS"} {
		t.Setenv(name, "1")
	}
	sbatch := mock(t, "sbatch", `env >"$0.env"; echo 7`)
	if _, err := (Array{}).Submit(t.Context(), "job.sh"); err != nil {
		t.Fatal(err)
	}
	data, _ := os.ReadFile(sbatch + ".env")
	for part, want := range map[string]bool{"SLURM_MEM_": false, "SLURM_CPUS_PER_": false, "SLURM_CLUSTERS=1": true} {
		if got := strings.Contains(string(data), part); got != want {
			t.Errorf("that sbatch is given %s is %v", part, got)
		}
	}
}
