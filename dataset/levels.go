package dataset

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
)

const maxIndicators = 1000

// level is one value of a text column.
type level struct {
	used bool // given, or in a row that is kept
	code int
}

// textColumn gives codes to the cells of a column.
type textColumn struct {
	Column
	index  int
	byText map[string]*level // canonical
	byCell map[string]*level // as the file spells it; nil for a missing value
	order  []string
}

func newTextColumn(c Column, index int) (*textColumn, error) {
	x := &textColumn{Column: c, index: index, byText: map[string]*level{}, byCell: map[string]*level{}}
	for _, text := range c.levels {
		if text = canonical(text); x.byText[text] != nil {
			return nil, fmt.Errorf("the level %s is given twice", show(text))
		}
		x.byText[text], x.order = &level{used: true}, append(x.order, text)
	}
	return x, nil
}

// learn returns the level of a cell not seen before, or nil if it is missing.
func (x *textColumn) learn(t *Table, line int, cell []byte) (*level, error) {
	text := canonical(string(cell))
	l := x.byText[text]
	switch {
	case l != nil || t.missing.texts[text]:
	case garbled(text):
		return nil, t.cellError(line, x.index, "%s %s", show(cell), encodingAdvice)
	case len(x.levels) > 0:
		return nil, t.cellError(line, x.index, "%s is not one of the given levels, %s", show(cell), showAll(x.order))
	default:
		l = new(level)
		x.byText[text] = l
	}
	x.byCell[string(cell)] = l
	return l, nil
}

// number puts the levels in order once all are known.
func (x *textColumn) number() error {
	if len(x.levels) == 0 {
		values := map[string]float64{}
		for text, l := range x.byText {
			if l.used {
				values[text] = readNumber([]byte(text)).either()
			}
		}
		x.order = slices.Sorted(maps.Keys(values))
		if !slices.ContainsFunc(x.order, func(text string) bool { return !isNumber([]byte(text)) }) {
			slices.SortStableFunc(x.order, func(a, b string) int { return cmp.Compare(values[a], values[b]) })
		}
	}
	if x.reference != "" {
		reference := canonical(x.reference)
		i := slices.Index(x.order, reference)
		if i < 0 {
			return fmt.Errorf("the reference %s is not one of the levels, %s", show(reference), showAll(x.order))
		}
		x.order = slices.Insert(slices.Delete(x.order, i, i+1), 0, reference)
	}
	switch {
	case x.form == contrasts && len(x.order) == 1:
		return fmt.Errorf("the only level is %s, and Contrasts needs two", show(x.order[0]))
	case x.form != codes && len(x.order) > maxIndicators:
		return fmt.Errorf("%d levels are more than the limit of 1,000 indicator columns; use Codes", len(x.order))
	}
	for code, text := range x.order {
		x.byText[text].code = code
	}
	return nil
}
