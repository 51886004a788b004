// Package fixed turns Options.Fixed into the reals to hold.
package fixed

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/paramcook/paramcook/infer/internal/objective"
	"github.com/paramcook/paramcook/internal/layout"
	"github.com/paramcook/paramcook/internal/numbers"
	"github.com/paramcook/paramcook/param"
)

// Reals is the reals of a model, of which some are held.
type Reals struct {
	objective.Free
	// Edges lists the reals that hold a parameter at the edge of its set.
	Edges []Edge
}

// Hold returns the reals that give the named parameters their values. It holds the latent ones too.
func Hold(p param.Param, leaves layout.Layout, fixed map[string]any) (Reals, error) {
	x, isLatent := leaves.Start(), leaves.LatentReals()
	if len(fixed) == 0 {
		return Reals{Free: objective.Hold(x, isLatent)}, nil
	}
	defaults, err := param.Constrain(p, x)
	if err != nil {
		return Reals{}, fmt.Errorf("infer: Model.Params: %w", err)
	}
	m, held := model{p, leaves, defaults}, slices.Clone(isLatent)
	var edges []Edge
	for _, name := range slices.Sorted(maps.Keys(fixed)) {
		reals, set, more, err := m.fix(strings.ReplaceAll(name, ", ", ","), fixed[name])
		if err != nil {
			return Reals{}, fmt.Errorf("infer: Options.Fixed[%q]: %w", name, err)
		}
		for i := range x {
			if set[i] && isLatent[i] {
				return Reals{}, fmt.Errorf("infer: Options.Fixed[%q]: it is latent, and so is integrated out; "+
					"only a parameter can be fixed", name)
			} else if set[i] && held[i] {
				return Reals{}, fmt.Errorf("infer: Options.Fixed[%q]: another name fixes it too", name)
			}
			if set[i] {
				x[i], held[i] = reals[i], true
			}
		}
		edges = append(edges, more...)
	}
	return Reals{objective.Hold(x, held), edges}, nil
}

// model is a Param with its leaves and its default value.
type model struct {
	param    param.Param
	leaves   layout.Layout
	defaults param.Values
}

// fix returns the reals that give the named part or entry a value, and marks them.
func (m model) fix(name string, value any) (x []float64, set []bool, edges []Edge, err error) {
	if numbers.IsNil(value) {
		return nil, nil, nil, errors.New("the value is nil")
	}
	if y, ok := placeAt(m.defaults, "", name, value); ok {
		if x, set, err = layout.Unconstrain(m.param, y, m.leaves.Start()); err == nil {
			return x, set, nil, nil
		}
	}
	values, _ := layout.Flatten(m.defaults)
	var names []string
	for k, leaf := range m.leaves {
		whole := layout.Leaf{Path: leaf.Path}.Name(0)
		names = append(names, whole)
		if name == whole {
			if v, ok := value.(param.Values); ok {
				value = numbers.Tensor(v.Floats(), v.Shape())
			}
			entries, shape, bad := numbers.Read(value)
			if bad == nil && slices.Equal(shape, leaf.Shape) {
				return m.fixLeaf(name, k, entries)
			}
		} else if strings.HasPrefix(name, whole+"[") && err == nil {
			entries := values[k].Floats()
			entry, err := replaceEntry(leaf, entries, name, value)
			if err != nil {
				return nil, nil, nil, err
			}
			if x, set, edges, err = m.fixLeaf(name, k, entries); err == nil {
				clear(set)
				set[leaf.Offset+entry] = true
			}
			return x, set, edges, err
		}
	}
	return nil, nil, nil, cmp.Or(err, fmt.Errorf("no such parameter: the model has %q", names))
}

// replaceEntry puts value at the named one of a leaf's entries, and returns its place.
func replaceEntry(leaf layout.Leaf, entries []float64, name string, value any) (entry int, err error) {
	whole := numbers.Printable(layout.Leaf{Path: leaf.Path}.Name(0))
	if leaf.Custom || leaf.Size != leaf.Len() || leaf.Block != 1 {
		return 0, fmt.Errorf("the entries of %s constrain each other, so it can only be fixed as a whole", whole)
	}
	for entry < leaf.Len() && leaf.Name(entry) != name {
		entry++
	}
	if entry == leaf.Len() {
		return 0, fmt.Errorf("no such entry: %s has shape %s", whole, numbers.FormatShape(leaf.Shape))
	}
	number, shape, err := numbers.Read(value)
	if err != nil {
		return 0, err
	}
	if len(shape) > 0 {
		return 0, fmt.Errorf("the value has shape %s, want one number", numbers.FormatShape(shape))
	}
	entries[entry] = number[0]
	return entry, nil
}

// unconstrain returns the reals that give a leaf its entries, and marks them.
func (m model) unconstrain(leaf layout.Leaf, entries []float64) (x []float64, set []bool, err error) {
	y, _ := placeAt(m.defaults, "", layout.Leaf{Path: leaf.Path}.Name(0), numbers.Tensor(entries, leaf.Shape))
	return layout.Unconstrain(m.param, y, m.leaves.Start())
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
