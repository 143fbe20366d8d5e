package machine

import (
	"strings"
	"testing"
	"testing/fstest"

	"github.com/mfgtop/mfgtop/model"
)

func TestLinuxMemory(t *testing.T) {
	for name, c := range map[string]struct {
		files       map[string]string
		free, total int64
	}{
		"no limit": {map[string]string{"proc/self/cgroup": "0::/a\n", "sys/fs/cgroup/a/memory.max": "max\n"}, 8 * 1024, 100 * 1024},
		"version 2, on a parent": {map[string]string{
			"proc/self/cgroup":             "0::/a/b\n",
			"sys/fs/cgroup/a/b/memory.max": "7000\n",
			"sys/fs/cgroup/a/memory.max":   "5000\n",
			"sys/fs/cgroup/a/memory.stat":  "anon_thp 7\nanon 1000\nfile 3900\n",
		}, 4000, 6024},
		"version 1, in a container": {map[string]string{
			"proc/self/cgroup":                           "5:cpu:/x\n4:memory:/docker/x\n",
			"sys/fs/cgroup/memory/memory.limit_in_bytes": "3000\n",
			"sys/fs/cgroup/memory/memory.stat":           "rss 1\ntotal_rss 500\n",
		}, 2500, 4024},
	} {
		root := fstest.MapFS{"proc/meminfo": {Data: []byte("MemTotal:  99 kB\nMemAvailable:      8 kB\nSwapTotal: 1 kB\n")}}
		for path, content := range c.files {
			root[path] = &fstest.MapFile{Data: []byte(content)}
		}
		if free, total := linuxMemory(root); free != c.free || total != c.total {
			t.Errorf("%s: got %d of %d, want %d of %d", name, free, total, c.free, c.total)
		}
	}
}

func TestFits(t *testing.T) {
	if err := Fits(model.Problem{}); err != nil {
		t.Error(err)
	}
	large := model.Problem{Dimension: 2, Grid: model.Grid{Agents: 3000, Steps: 100}}
	if large.Memory() <= totalMemory() {
		t.Skip("this machine has room for the large problem")
	}
	if err := Fits(large); err == nil || !strings.Contains(err.Error(), "this process can have") {
		t.Errorf("got %v", err)
	}
}
