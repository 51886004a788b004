package dataset

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"unicode/utf8"

	"github.com/paramcook/paramcook/dataset/internal/columnar"
)

const maxIndicators = 1000

// Levels returns the sorted levels of each text column for which the selection gives none: those of
// the table, together with those in known, which may be nil. It serves to collect the levels
// of files that are read in different places, for [Selection.WithLevels].
// If there is no such column, it reads nothing.
func (t *Table) Levels(selection Selection, known map[string][]string) (map[string][]string, error) {
	p, err := t.newPlan(selection)
	if err == nil && slices.ContainsFunc(p.texts, func(x *textColumn) bool { return len(x.levels) == 0 }) {
		_, err = p.surveyFiles(t.files, &skipLog{bounded: true})
	}
	if err != nil {
		return nil, err
	}
	levels := map[string][]string{}
	for _, out := range p.outputs {
		if out.form >= codes && len(p.texts[out.first].levels) == 0 {
			levels[out.key] = p.texts[out.first].sorted(known[out.key])
		}
	}
	return levels, nil
}

// level is one value of a text column.
type level struct {
	text string // canonical
	used bool   // given, or in a row that is kept
	code int
}

// Indices of levels that are not values of the column.
const (
	noLevel  = columnar.Null // a missing value
	newLevel = 0             // one that the survey did not see
)

// textColumn gives codes to the cells of a column, in all files.
type textColumn struct {
	Column
	all      []level
	byText   map[string]int32 // indices in all
	order    []string
	numbered bool
}

func newTextColumn(c Column) (*textColumn, error) {
	x := &textColumn{Column: c, all: make([]level, 1), byText: map[string]int32{}}
	for _, text := range c.levels {
		if text = canonical(text); x.byText[text] != newLevel {
			return nil, fmt.Errorf("the level %s is given twice", show(text))
		}
		x.add(level{text: text, used: true})
		x.order = append(x.order, text)
	}
	return x, nil
}

func (x *textColumn) add(l level) int32 {
	x.byText[l.text], x.all = int32(len(x.all)), append(x.all, l)
	return x.byText[l.text]
}

// textCells is a textColumn in one file.
type textCells struct {
	*textColumn
	index  int
	byCell map[string]int32 // as the file spells it
}

// level returns the index of a cell's level, which it learns during the survey.
func (x *textCells) level(f *file, cell []byte) int32 {
	id, known := x.byCell[string(cell)]
	if known || x.numbered {
		return id
	}
	text := canonical(string(cell))
	if id, known = x.byText[text]; !known && f.missingTexts[text] {
		id = noLevel
	} else if !known {
		id = x.add(level{text: text})
	}
	x.byCell[string(cell)] = id
	return id
}

// use admits a level when the first row that has it is kept.
func (x *textCells) use(f *file, line int, id int32) error {
	switch text := x.all[id].text; {
	case garbled(text) && f.columns == nil:
		return f.cellError(line, x.index, "%s %s", show(text), encodingAdvice)
	case !utf8.ValidString(text):
		return f.cellError(line, x.index, "%s is not valid UTF-8", show(text))
	case len(x.levels) > 0:
		return f.cellError(line, x.index, "%s is not one of the given levels, %s", show(text), showAll(x.order))
	}
	x.all[id].used = true
	return nil
}

// sorted returns the levels in use, and any others, in the order that [Codes] describes.
func (x *textColumn) sorted(others []string) []string {
	values := map[string]float64{}
	add := func(text string) { values[text] = readNumber([]byte(text)).either() }
	for _, l := range x.all {
		if l.used {
			add(l.text)
		}
	}
	for _, text := range others {
		add(canonical(text))
	}
	order := slices.Sorted(maps.Keys(values))
	if !slices.ContainsFunc(order, func(text string) bool { return !isNumber([]byte(text)) }) {
		slices.SortStableFunc(order, func(a, b string) int { return cmp.Compare(values[a], values[b]) })
	}
	return order
}

// number puts the levels in order once all are known.
func (x *textColumn) number() error {
	if len(x.levels) == 0 {
		x.order = x.sorted(nil)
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
		x.all[x.byText[text]].code = code
	}
	x.numbered = true
	return nil
}
