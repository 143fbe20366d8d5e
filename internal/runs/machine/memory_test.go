package machine

import (
	"fmt"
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
		"version 2, with little swap": {map[string]string{
			"proc/self/cgroup": "0::/a/b\n", "sys/fs/cgroup/a/b/memory.max": "5000\n",
			"sys/fs/cgroup/a/b/memory.swap.max": "max\n", "sys/fs/cgroup/a/memory.swap.max": "10\n",
		}, 5000, 5010},
		"version 1, without swap": {map[string]string{
			"proc/self/cgroup": "4:memory:/x\n", "sys/fs/cgroup/memory/x/memory.limit_in_bytes": "3000\n",
			"sys/fs/cgroup/memory/x/memory.memsw.limit_in_bytes": "3000\n",
		}, 3000, 3000},
		"ulimit -v": {map[string]string{
			"proc/self/limits": fmt.Sprintln("Max data size  unlimited  unlimited  bytes\nMax address space ", 64<<20+16<<10, " unlimited  bytes"),
			"proc/self/status": "VmSize:\t  11 kB\nRssAnon:\t 1 kB\n",
		}, 5 << 10, 6 << 10},
		"ulimit -d": {map[string]string{
			"proc/self/limits": fmt.Sprintln("Max data size ", 4<<20+7<<10, " unlimited  bytes"),
			"proc/self/status": "VmSize:\t  11 kB\nVmData:\t 3 kB\n",
		}, 5 << 10, 5 << 10},
	} {
		root := fstest.MapFS{"proc/meminfo": {Data: []byte("MemTotal:  99 kB\nMemAvailable:      8 kB\nSwapTotal: 1 kB\n")}}
		for path, content := range c.files {
			root[path] = &fstest.MapFile{Data: []byte(content)}
		}
		if free, total := linuxMemory(root, 1024); free != c.free || total != c.total {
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
