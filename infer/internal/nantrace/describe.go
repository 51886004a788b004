package nantrace

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/paramcook/paramcook/internal/compiler/ir"
)

// describe says what the named operation did at the origin of a fault.
func (t *tracer) describe(name string, origin Entry, operands [][]Entry) string {
	within := ""
	if t.inScan != nil {
		t, origin = t.inScan.tracer, t.inScan.origin
	}
	if e, ok := origin.Node.Op.(*ir.Elementwise); ok && (name == "Scan" || strings.EqualFold(name, e.Name)) {
		if name == "Scan" {
			name, within = strings.ToUpper(e.Name[:1])+e.Name[1:], " within Scan"
		}
		operands = nil // the primitive's own include the plain numbers
		for source := range t.sources(origin, true) {
			operands = append(operands, []Entry{source})
		}
	}
	var words []string
	for _, entries := range operands {
		const most = 4
		slices.SortFunc(entries, func(a, b Entry) int { return cmp.Compare(a.Index, b.Index) })
		var values []string
		for _, v := range t.values(entries[:min(len(entries), most)]) {
			values = append(values, fmt.Sprintf("%.6g", v))
		}
		if len(entries) > most {
			values = append(values, "…")
		}
		if len(values) == 1 {
			words = append(words, values[0])
		} else if len(values) > 1 {
			words = append(words, "["+strings.Join(values, " ")+"]")
		}
	}
	if last := len(words) - 1; last > 0 {
		name += " of " + strings.Join(words[:last], ", ") + " and " + words[last]
	} else if last == 0 {
		name += " of " + words[0]
	}
	if t.forward != nil {
		return name + within + " has no finite derivative"
	}
	return fmt.Sprintf("%s%s gives %v", name, within, t.value(origin.Node)[origin.Index])
}
