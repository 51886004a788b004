package memory

import (
	"fmt"
	"math"
	"os"

	"golang.org/x/sys/unix"
)

func readPhysicalLimit() limit {
	lowest := cgroupLimit(os.DirFS("/"))
	var info unix.Sysinfo_t
	if unix.Sysinfo(&info) != nil {
		return lowest
	}
	machine := (int64(info.Totalram) + int64(info.Totalswap)) * int64(info.Unit)
	if machine < lowest.bytes {
		return limit{machine, machineSource}
	}
	return lowest
}

func addressLimit() limit { return resourceLimit(unix.RLIMIT_AS, "ulimit -v") }

func dataLimit() limit { return resourceLimit(unix.RLIMIT_DATA, "ulimit -d") }

func resourceLimit(resource int, source string) limit {
	var r unix.Rlimit
	if unix.Getrlimit(resource, &r) != nil || r.Cur >= math.MaxInt64 {
		return unlimited
	}
	return limit{int64(r.Cur), source}
}

// readMapped returns the bytes that count against addressLimit and dataLimit.
func readMapped() (all, data int64) {
	text, _ := os.ReadFile("/proc/self/statm")
	var other int64
	if _, err := fmt.Sscan(string(text), &all, &other, &other, &other, &other, &data); err != nil {
		held, free := readHeap()
		return held + free, held + free
	}
	page := int64(os.Getpagesize())
	return all * page, data * page
}
