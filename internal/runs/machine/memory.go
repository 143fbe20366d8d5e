// Package machine says how much memory a solve can have here.
package machine

import (
	"fmt"
	"io/fs"
	"math"
	"path"
	"strconv"
	"strings"

	"github.com/mfgtop/mfgtop/internal/input/text"
	"github.com/mfgtop/mfgtop/model"
)

// Fits refuses a problem that would not fit even if nothing else ran here.
func Fits(problem model.Problem) error {
	const anywhere = 256 << 20 // not worth a look at the machine
	need := problem.Memory()
	if need < anywhere {
		return nil
	}
	if err := problem.Validate(); err != nil {
		return err
	}
	if have := totalMemory(); need > have {
		size := "agents"
		if problem.Diffusion > 0 {
			size = "cells"
		}
		return &model.Error{Key: "grid." + size, Cause: fmt.Sprintf(
			"the solve would need %s of memory, and this process can have %s; use fewer %s, steps or modes", text.Bytes(need), text.Bytes(have), size)}
	}
	return nil
}

// linuxMemory is the memory that a process can still take, and what it could
// if it were alone, swap included: each the least that the machine and the
// control groups around it allow. root is the root of the file system.
func linuxMemory(root fs.FS) (free, total int64) {
	read := func(name ...string) string {
		data, _ := fs.ReadFile(root, path.Join(name...))
		return string(data)
	}
	free, total = math.MaxInt64, math.MaxInt64
	meminfo := read("proc/meminfo")
	if kibibytes, ok := numberAfter(meminfo, "MemAvailable:"); ok {
		free = kibibytes << 10
	}
	if kibibytes, ok := numberAfter(meminfo, "MemTotal:"); ok {
		total = kibibytes << 10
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
				free, total = min(free, limit-usage), min(total, limit)
			}
			if group == "/" {
				break
			}
		}
	}
	swap, _ := numberAfter(meminfo, "SwapTotal:")
	return max(free, 1), total + swap<<10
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
