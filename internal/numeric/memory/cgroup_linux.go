package memory

import (
	"io/fs"
	"path"
	"slices"
	"strconv"
	"strings"
)

// cgroupLimit returns the lowest memory limit among the control groups of this process, in the file system with the given root.
func cgroupLimit(root fs.FS) limit {
	lowest := unlimited.bytes
	groups, _ := fs.ReadFile(root, "proc/self/cgroup") // without it, no limit is known
	for line := range strings.Lines(string(groups)) {
		fields := strings.SplitN(strings.TrimSpace(line), ":", 3) // a number, the controllers, the group
		switch {
		case len(fields) < 3:
		case fields[1] == "": // version 2
			lowest = min(lowest, lowestOnPath(root, "sys/fs/cgroup", fields[2], "memory.max"))
		case slices.Contains(strings.Split(fields[1], ","), "memory"):
			lowest = min(lowest, lowestOnPath(root, "sys/fs/cgroup/memory", fields[2], "memory.limit_in_bytes"))
		}
	}
	return limit{lowest, "the cgroup's limit"}
}

// lowestOnPath returns the lowest number in the named file of a group and of all groups above it.
// A container may see only the top one, which is then its own.
func lowestOnPath(root fs.FS, mount, group, file string) int64 {
	lowest := unlimited.bytes
	for group = path.Clean("/" + group); ; group = path.Dir(group) {
		text, _ := fs.ReadFile(root, path.Join(mount, group, file))
		if bytes, err := strconv.ParseInt(strings.TrimSpace(string(text)), 10, 64); err == nil {
			lowest = min(lowest, bytes)
		}
		if group == "/" {
			return lowest
		}
	}
}
