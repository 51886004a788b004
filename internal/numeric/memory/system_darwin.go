package memory

import "golang.org/x/sys/unix"

func readPhysicalLimit() limit {
	bytes, err := unix.SysctlUint64("hw.memsize")
	if err != nil {
		return unlimited
	}
	return limit{int64(bytes), machineSource}
}
