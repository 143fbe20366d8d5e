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
	"github.com/mfgtop/mfgtop/internal/study/levels"
	"github.com/mfgtop/mfgtop/model"
)

// Fits refuses a problem that would not fit even if nothing else ran here.
func Fits(problem model.Problem) error {
	const anywhere = 32 << 20 // not worth a look at the machine
	need := problem.Memory()
	if need < anywhere {
		return nil
	}
	if err := problem.Validate(); err != nil {
		return err
	}
	if have := totalMemory(); need > have {
		size := "agents"
		if levels.Reads(problem, "grid.cells") {
			size = "cells"
		}
		return &model.Error{Key: "grid." + size, Cause: fmt.Sprintf(
			"the solve would need %s of memory, and this process can have %s, within the limits of the machine, the job and ulimit; use fewer %s, steps or modes", text.Bytes(need), text.Bytes(have), size)}
	}
	return nil
}

// linuxMemory is the memory that a process can still take, and what it could
// if it were alone, swap included: each the least that the machine and the
// control groups around it and its own limits allow. root is the root of the file
// system, and heap what the Go heap has mapped.
func linuxMemory(root fs.FS, heap int64) (free, total int64) {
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
	swap, _ := numberAfter(meminfo, "SwapTotal:")
	swap <<= 10
	withSwap := int64(math.MaxInt64)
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
			// Version 2 limits the swap, and version 1 its sum with the memory.
			if limit, ok := numberAfter(read(mount, group, "memory.swap.max"), ""); ok {
				swap = min(swap, limit)
			}
			if limit, ok := numberAfter(read(mount, group, "memory.memsw.limit_in_bytes"), ""); ok {
				withSwap = min(withSwap, limit)
			}
			if group == "/" {
				break
			}
		}
	}
	status := read("proc/self/status")
	room := heapRoom(read("proc/self/limits"), status, heap)
	inUse, _ := numberAfter(status, "RssAnon:")
	return max(min(free, room-inUse<<10), 1), max(min(total+swap, withSwap, room), 1)
}

// heapRoom is the size to which ulimit -v and -d let the heap grow. Both count what
// is mapped, used or not, and the Go runtime reserves over 1 GB of addresses.
func heapRoom(limits, status string, heap int64) int64 {
	room := int64(math.MaxInt64)
	for _, kind := range []struct {
		limit, mapped string
		growth        int64 // the heap's least step
	}{{"Max address space", "VmSize:", 64 << 20}, {"Max data size", "VmData:", 4 << 20}} {
		if limit, ok := numberAfter(limits, kind.limit); ok {
			mapped, _ := numberAfter(status, kind.mapped)
			room = min(room, limit-max(mapped<<10-heap, 0)-kind.growth)
		}
	}
	return room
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
