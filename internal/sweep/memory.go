package sweep

import (
	"io/fs"
	"math"
	"path"
	"strconv"
	"strings"
)

// linuxMemory is the memory that a process can still take: the least of what
// the machine has available and what each control group around it has left.
// root is the root of the file system.
func linuxMemory(root fs.FS) int64 {
	read := func(name ...string) string {
		data, _ := fs.ReadFile(root, path.Join(name...))
		return string(data)
	}
	free := int64(math.MaxInt64)
	if kibibytes, ok := numberAfter(read("proc/meminfo"), "MemAvailable:"); ok {
		free = kibibytes << 10
	}
	for line := range strings.Lines(read("proc/self/cgroup")) {
		fields := strings.SplitN(strings.TrimSpace(line), ":", 3)
		if len(fields) != 3 {
			continue
		}
		// The page cache counts as usage but gives way, so only anonymous
		// memory is taken off the limit.
		mount, limitFile, used := "sys/fs/cgroup", "memory.max", "anon "
		if strings.Contains(fields[1], "memory") {
			mount, limitFile, used = "sys/fs/cgroup/memory", "memory.limit_in_bytes", "total_rss "
		} else if fields[1] != "" {
			continue
		}
		// In a container the group may be mounted as the root, which comes last.
		for group := path.Clean("/" + fields[2]); ; group = path.Dir(group) {
			if limit, ok := numberAfter(read(mount, group, limitFile), ""); ok {
				usage, _ := numberAfter(read(mount, group, "memory.stat"), used)
				free = min(free, limit-usage)
			}
			if group == "/" {
				break
			}
		}
	}
	return max(free, 1)
}

// numberAfter finds the line that begins with prefix, and reads its number.
func numberAfter(content, prefix string) (int64, bool) {
	for line := range strings.Lines(content) {
		if rest, ok := strings.CutPrefix(line, prefix); ok {
			word, _, _ := strings.Cut(strings.TrimSpace(rest), " ")
			n, err := strconv.ParseInt(word, 10, 64)
			return n, err == nil
		}
	}
	return 0, false
}
