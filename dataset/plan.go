package dataset

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/paramcook/paramcook/internal/decimalmark"
)

// plan is a Selection bound to a table. After the survey it no longer changes.
type plan struct {
	outputs []output
	numbers []string // the names of those columns
	texts   []*textColumn
	parts   []*part
	marks   []decimalmark.Column // of the numbers, in all parts
	rows    int
}

// output is one array of the data.
type output struct {
	key   string
	form  form
	first int // in plan.numbers or plan.texts
	width int
}

// part is the selected columns of one file, and what the survey found there.
type part struct {
	*file
	numbers  []numberCells
	texts    []textCells
	body     int // records above the footer
	rows     int
	checksum uint32
	reasons  map[[2]int]string // so that the entries of Report.Skipped share them
}

type numberCells struct {
	index int
	mark  mark
	evidence

	// Of the rows that are left out before any is kept.
	hasNumber bool
	firstWord witness
}

func (t *Table) newPlan(selection Selection) (*plan, error) {
	if len(t.files) == 0 {
		return nil, errNotOpened
	} else if len(selection) == 0 {
		return nil, t.wrap(errors.New("the Selection is empty"))
	}
	p := new(plan)
	for _, key := range slices.Sorted(maps.Keys(selection)) {
		c := selection[key]
		switch {
		case len(c.names) == 0:
			return nil, t.wrap(fmt.Errorf("the Column for %q names no column of the file", key))
		case c.form < codes:
			p.outputs = append(p.outputs, output{key, c.form, len(p.numbers), len(c.names)})
			p.numbers = append(p.numbers, c.names...)
		default:
			x, err := newTextColumn(c)
			if err != nil {
				return nil, t.wrap(fmt.Errorf("column %s: %w", show(c.names[0]), err))
			}
			p.outputs = append(p.outputs, output{key, c.form, len(p.texts), 1})
			p.texts = append(p.texts, x)
		}
	}
	return p, nil
}

// bind finds the selected columns in a file.
func (p *plan) bind(f *file) (*part, error) {
	q, find := &part{file: f, reasons: map[[2]int]string{}}, f.finder()
	for _, name := range p.numbers {
		j, err := find(name)
		if err != nil {
			return nil, err
		}
		q.numbers = append(q.numbers, numberCells{index: j})
	}
	for i, x := range p.texts {
		j, err := find(x.names[0])
		if err != nil {
			return nil, err
		}
		cells := textCells{x, j, map[string]int32{}}
		if n := len(p.parts); n > 0 && maps.Equal(p.parts[n-1].missingTexts, f.missingTexts) {
			cells.byCell = p.parts[n-1].texts[i].byCell // so that memory does not grow with the files
		}
		q.texts = append(q.texts, cells)
	}
	p.parts = append(p.parts, q)
	return q, nil
}

// surveyFiles reads each file once. It returns the first bad row that was dropped, if any, or an error.
func (p *plan) surveyFiles(files []*file, log *skipLog) (firstBad, err error) {
	for _, f := range files {
		log.begin(f.path)
		var bad error
		q, err := p.bind(f)
		if err == nil && f.columns != nil {
			bad, err = q.surveyColumns(log)
		} else if err == nil {
			bad, err = q.surveyText(log)
		}
		if err != nil {
			return nil, f.wrap(err)
		}
		marks := q.marks()
		if p.marks = decimalmark.Join(p.marks, marks); f.recorder != nil {
			f.recorder.RecordMarks(marks)
		}
		p.rows, firstBad = p.rows+q.rows, cmp.Or(firstBad, bad)
	}
	return firstBad, nil
}

// survey makes the pass that finds every error, the rows, the levels and the decimal marks.
func (t *Table) survey(selection Selection, log skipLog) (*plan, Report, error) {
	p, err := t.newPlan(selection)
	if err != nil {
		return nil, Report{}, err
	}
	firstBad, err := p.surveyFiles(t.files, &log)
	if err != nil {
		return nil, Report{}, err
	}
	report := Report{Rows: p.rows, Dropped: log.dropped, Levels: map[string][]string{}, Skipped: log.skips}
	if p.rows == 0 && t.joined && log.bounded {
		return p, report, nil
	} else if p.rows == 0 {
		return nil, Report{}, t.wrap(t.files[0].noRows(firstBad))
	}
	if err := decimalmark.Check(p.marks); err != nil {
		return nil, Report{}, err
	}
	for i, out := range p.outputs {
		if out.form < codes {
			continue
		}
		x := p.texts[out.first]
		if err := x.number(); err != nil {
			return nil, Report{}, t.wrap(fmt.Errorf("column %s: %w", show(x.names[0]), err))
		}
		if report.Levels[out.key] = slices.Clone(x.order); out.form != codes {
			p.outputs[i].width = len(x.order) - count(out.form == contrasts)
		}
	}
	return p, report, nil
}
