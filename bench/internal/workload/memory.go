package workload

import (
	"fmt"
	"os"
	"runtime"
	"strings"
)

// PeakMemory returns the most bytes that the process has had resident or, where
// the system does not tell, those that the Go runtime has obtained.
func PeakMemory() float64 {
	status, _ := os.ReadFile("/proc/self/status")
	var kilobytes float64
	if _, rest, ok := strings.Cut(string(status), "VmHWM:"); ok {
		if _, err := fmt.Sscan(rest, &kilobytes); err == nil {
			return kilobytes * 1024
		}
	}
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	return float64(stats.Sys)
}
