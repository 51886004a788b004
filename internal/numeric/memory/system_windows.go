package memory

import (
	"unsafe"

	"golang.org/x/sys/windows"
)

func readPhysicalLimit() limit {
	query := windows.NewLazySystemDLL("kernel32.dll").NewProc("GetPhysicallyInstalledSystemMemory")
	if query.Find() != nil {
		return unlimited
	}
	var kilobytes uint64
	if ok, _, _ := query.Call(uintptr(unsafe.Pointer(&kilobytes))); ok == 0 {
		return unlimited
	}
	return limit{int64(kilobytes) << 10, machineSource}
}
