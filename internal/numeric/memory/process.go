package memory

import (
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"sync"
	"sync/atomic"
)

const (
	// One part in headroom of a limit that would end the process is left for all that is allocated without asking.
	headroom = 8
	// GOMEMLIMIT ends no process, and a program may hold more on purpose.
	// So it never refuses a request for less than one part in modestRequest of it.
	modestRequest = 16
	// The heap's free space is in pieces, of which the largest is taken to be at least one part in fragmentation.
	fragmentation = 2
	// arenaSize is the step in which the runtime takes address space.
	arenaSize = 64 << 20
)

// underWay is the bytes that have been granted, and that the runtime may not count yet.
var underWay atomic.Int64

// reserveInProcess counts some bytes as used. It collects the garbage before it refuses them.
func reserveInProcess(bytes int64) error {
	others := underWay.Add(bytes) - bytes
	if checkProcess(bytes, others) == nil {
		return nil
	}
	runtime.GC()
	err := checkProcess(bytes, underWay.Load()-bytes)
	if err != nil {
		releaseInProcess(bytes)
	}
	return err
}

// Relieve collects the garbage if the process is near a limit that would end it. A long computation
// calls it now and then: the collector, which knows of no such limit, would wait for the heap to double.
func Relieve() {
	if checkProcess(0, underWay.Load()) != nil {
		runtime.GC()
	}
}

func releaseInProcess(bytes int64) { underWay.Add(-bytes) }

// checkProcess returns an error unless the process has room for a request, beside others that are under way.
func checkProcess(request, others int64) error {
	held, free := readHeap()
	after := held + others + request
	if l := runtimeLimit(); after > l.bytes && request > l.bytes/modestRequest {
		return l.refusal()
	}
	if l := physicalLimit(); after > l.bytes-l.bytes/headroom {
		return l.refusal()
	}
	addresses, data := addressLimit(), dataLimit()
	if addresses == unlimited && data == unlimited {
		return nil
	}
	allMapped, dataMapped := readMapped()
	if !canMap(request+others, addresses.bytes, allMapped, free) {
		return addresses.refusal()
	}
	if !canMap(request+others, data.bytes, dataMapped, free) {
		return data.refusal()
	}
	return nil
}

// canMap reports whether a request fits a limit on mapped memory. The runtime never
// unmaps the free part of its heap, and uses it only if the request fits one piece.
func canMap(request, limit, mapped, free int64) bool {
	unmapped := limit - mapped
	leavesHeadroom := request <= unmapped+free-limit/headroom
	fitsOnePiece := request+arenaSize <= unmapped || request <= free/fragmentation
	return leavesHeadroom && fitsOnePiece
}

// readHeap returns the bytes that the runtime has in use, garbage included, and those that it can use again.
func readHeap() (held, free int64) {
	samples := []metrics.Sample{
		{Name: "/memory/classes/total:bytes"},
		{Name: "/memory/classes/heap/free:bytes"},
		{Name: "/memory/classes/heap/released:bytes"},
	}
	metrics.Read(samples)
	free = int64(samples[1].Value.Uint64() + samples[2].Value.Uint64())
	return int64(samples[0].Value.Uint64()) - free, free
}

func runtimeLimit() limit { return limit{debug.SetMemoryLimit(-1), "GOMEMLIMIT"} }

// physicalLimit is the memory of the machine, or of the container if that is less.
var physicalLimit = sync.OnceValue(readPhysicalLimit)

const machineSource = "the machine's memory"
