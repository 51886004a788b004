package plan

import "slices"

// fan is the sums of products of one term with several others.
type fan struct {
	left   ref
	rights []ref
	dots   map[ref]ref // by right factor
}

// emitReductions emits sums and maxima. Products that share factors are summed
// in blocks, which read each factor once: a regression's Hessian becomes XᵀWX.
func (e *emitter) emitReductions(refs []ref) {
	var fans []*fan
	byLeft := make(map[ref]*fan)
	for _, r := range refs {
		if t := e.terms[r]; t.kind == kindDot {
			f := byLeft[t.a]
			if f == nil {
				f = &fan{left: t.a, dots: make(map[ref]ref)}
				fans, byLeft[t.a] = append(fans, f), f
			}
			f.rights, f.dots[t.b] = append(f.rights, t.b), r
		}
	}
	for _, r := range refs {
		switch t := e.terms[r]; {
		case t.kind == kindSum:
			e.reduction(opSum, []ref{r}, t.a)
		case t.kind == kindPeak:
			e.loop.peaks = append(e.loop.peaks, int32(e.loop.accumulators))
			e.reduction(opPeak, []ref{r}, t.a)
		case len(fans) > 0 && fans[0].left == t.a:
			fans = e.emitFans(fans)
		}
	}
}

// reduction emits an instruction that accumulates results, of which the absent ones are not wanted.
func (e *emitter) reduction(op vectorOp, results []ref, operands ...ref) {
	in := e.with(op, operands...)
	in.acc = e.accumulators(len(results))
	for i, r := range results {
		if r != absent {
			e.loop.results = append(e.loop.results, result{slot: e.slots[r], acc: in.acc + int32(i)})
		}
	}
	e.emit(in)
}

// emitFans emits the first of fans, or the first four together, and returns the rest.
func (e *emitter) emitFans(fans []*fan) []*fan {
	if rights := sharedRights(fans); rights != nil {
		for block := range slices.Chunk(rights, 4) {
			e.block(opDot4x4, fans[:4], block)
		}
		return fans[4:]
	}
	for block := range slices.Chunk(fans[0].rights, 4) {
		if len(block) > 2 {
			e.block(opDot4, fans[:1], block)
			continue
		}
		for _, right := range block {
			e.reduction(opDot, []ref{fans[0].dots[right]}, fans[0].left, right)
		}
	}
	return fans[1:]
}

// sharedRights returns the right factors of the first four fans, if they have most in common.
func sharedRights(fans []*fan) []ref {
	if len(fans) < 4 {
		return nil
	}
	all := slices.Concat(fans[0].rights, fans[1].rights, fans[2].rights, fans[3].rights)
	wanted := len(all)
	slices.Sort(all)
	all = slices.Compact(all)
	if computed := (len(all) + 3) / 4 * 16; 5*wanted < 3*computed {
		return nil
	}
	return all
}

// block emits the sums of products of each of fans with up to four right factors.
func (e *emitter) block(op vectorOp, fans []*fan, rights []ref) {
	var operands []ref
	results := make([]ref, 4*len(fans))
	for i, f := range fans {
		operands = append(operands, f.left)
		for j, right := range rights {
			results[4*i+j] = f.dots[right]
		}
	}
	for j := range 4 {
		operands = append(operands, rights[min(j, len(rights)-1)])
	}
	e.reduction(op, results, operands...)
}
