package expr

import (
	"encoding/binary"
	"fmt"
	"hash"
	"hash/fnv"
	"sync/atomic"

	"gorgonia.org/gorgonia"
	"gorgonia.org/tensor"
)

// Gorgonia takes two nodes for one if their 32-bit hashes collide: the graph does
// if their operations' hashes agree too, and the tape machine always. So each of
// our operations has a serial number as its hash, chosen to give its node a new one.

var serials atomic.Uint32

func (o *op) Hashcode() uint32 { return o.serial }

func (o *op) WriteHash(h hash.Hash) {
	h.Write(binary.LittleEndian.AppendUint32([]byte("paramcook"), o.serial))
}

func (o *op) takeSerial(g *gorgonia.ExprGraph, args []*gorgonia.Node) {
	nodes := field[map[uint32]*gorgonia.Node](g, byHashField)
	for taken := true; taken; {
		o.serial = serials.Add(1)
		_, taken = nodes[o.nodeHash(args)]
	}
}

// nodeHash returns the hash that Gorgonia will give to the node of o on args.
func (o *op) nodeHash(args []*gorgonia.Node) uint32 {
	h := fnv.New32a()
	fmt.Fprintf(h, "%v%v", typeOf(o.shape), tensor.Shape(o.shape))
	o.WriteHash(h)
	rest := []byte{byte(len(args))}
	for _, a := range args {
		rest = binary.LittleEndian.AppendUint32(rest, a.Hashcode())
	}
	h.Write(rest)
	return h.Sum32()
}
