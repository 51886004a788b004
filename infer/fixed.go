package infer

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/paramcook/paramcook/internal/layout"
	"github.com/paramcook/paramcook/internal/numbers"
	"github.com/paramcook/paramcook/param"
)

// fixReals turns Options.Fixed into the reals to hold.
func fixReals(p param.Param, leaves layout.Layout, fixed map[string]any) (freeReals, error) {
	x := leaves.Start()
	if len(fixed) == 0 {
		return freeExcept(x, nil), nil
	}
	defaults, err := param.Constrain(p, x)
	if err != nil {
		return freeReals{}, fmt.Errorf("infer: Model.Params: %w", err)
	}
	held := make([]bool, len(x))
	for _, name := range slices.Sorted(maps.Keys(fixed)) {
		reals, set, err := fixOne(p, leaves, defaults, strings.ReplaceAll(name, ", ", ","), fixed[name])
		if err != nil {
			return freeReals{}, fmt.Errorf("infer: Options.Fixed[%q]: %w", name, err)
		}
		for i := range x {
			if set[i] && held[i] {
				return freeReals{}, fmt.Errorf("infer: Options.Fixed[%q]: another name fixes it too", name)
			}
			if set[i] {
				x[i], held[i] = reals[i], true
			}
		}
	}
	return freeExcept(x, held), nil
}

// fixOne returns the reals that give the named part or entry a value, and marks them.
func fixOne(p param.Param, leaves layout.Layout, defaults param.Values, name string, value any) (x []float64, set []bool, err error) {
	if numbers.IsNil(value) {
		return nil, nil, fmt.Errorf("the value is nil")
	}
	if y, ok := placeAt(defaults, "", name, value); ok {
		return layout.Unconstrain(p, y, leaves.Start())
	}
	values, _ := layout.Flatten(defaults)
	var names []string
	for k, leaf := range leaves {
		whole := layout.Leaf{Path: leaf.Path}.Name(0)
		names = append(names, whole)
		if !strings.HasPrefix(name, whole+"[") {
			continue
		}
		if leaf.Custom || leaf.Size != leaf.Len() || leaf.Block != 1 {
			return nil, nil, fmt.Errorf("the entries of %s constrain each other, so it can only be fixed as a whole", whole)
		}
		entry := 0
		for entry < leaf.Len() && leaf.Name(entry) != name {
			entry++
		}
		if entry == leaf.Len() {
			return nil, nil, fmt.Errorf("no such entry: %s has shape %s", whole, numbers.FormatShape(leaf.Shape))
		}
		number, shape, err := numbers.Read(value)
		if err != nil {
			return nil, nil, err
		}
		if len(shape) > 0 {
			return nil, nil, fmt.Errorf("the value has shape %s, want one number", numbers.FormatShape(shape))
		}
		entries := values[k].Floats()
		entries[entry] = number[0]
		y, _ := placeAt(defaults, "", whole, numbers.Tensor(entries, leaf.Shape))
		if x, set, err = layout.Unconstrain(p, y, leaves.Start()); err == nil {
			clear(set)
			set[leaf.Offset+entry] = true
		}
		return x, set, err
	}
	return nil, nil, fmt.Errorf("no such parameter: the model has %q", names)
}

// placeAt returns a partial value of tree, which is at path, that holds value
// at the named part and nothing else. It reports whether there is such a part.
func placeAt(tree param.Values, path, name string, value any) (any, bool) {
	if path != "" && name == path || path == "" && tree.Len() == 0 && name == "value" {
		return value, true
	}
	names := tree.Names()
	for i := range tree.Len() {
		if y, ok := placeAt(tree.At(i), layout.Join(path, layout.Step(names, i)), name, value); ok {
			parts := make([]any, tree.Len())
			parts[i] = y
			return parts, true
		}
	}
	return nil, false
}
