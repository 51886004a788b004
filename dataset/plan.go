package dataset

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"sync"
)

// plan is a Selection bound to a table. After the survey it no longer changes.
type plan struct {
	*Table
	outputs  []output
	numbers  []numberColumn
	texts    []*textColumn
	surveyed bool
	rows     int
	checksum uint32
}

// output is one array of the data.
type output struct {
	key   string
	form  form
	first int // in plan.numbers or plan.texts
	width int
}

type numberColumn struct {
	index int
	mark  mark
}

// row is the selected cells of a record.
type row struct {
	numbers []number
	levels  []*level
}

func (t *Table) newPlan(selection Selection) (*plan, error) {
	if len(selection) == 0 {
		return nil, errors.New("the Selection is empty")
	}
	p, find := &plan{Table: t}, t.finder()
	for _, key := range slices.Sorted(maps.Keys(selection)) {
		c := selection[key]
		if len(c.names) == 0 {
			return nil, fmt.Errorf("the Column for %q names no column of the file", key)
		}
		out := output{key: key, form: c.form, first: len(p.numbers), width: len(c.names)}
		for _, name := range c.names {
			j, err := find(name)
			if err != nil {
				return nil, err
			}
			if c.form < codes {
				p.numbers = append(p.numbers, numberColumn{index: j})
				continue
			}
			x, err := newTextColumn(c, j)
			if err != nil {
				return nil, fmt.Errorf("column %s: %w", show(name), err)
			}
			out.first, p.texts = len(p.texts), append(p.texts, x)
		}
		p.outputs = append(p.outputs, out)
	}
	return p, nil
}

func (p *plan) newRow() row { return row{make([]number, len(p.numbers)), make([]*level, len(p.texts))} }

// parse reads the selected cells of r into dst. It returns the column of the
// first that makes the row a bad one, or -1.
func (p *plan) parse(dst row, r *record) (bad int, err error) {
	for i, c := range p.numbers {
		cell := r.cell(c.index)
		n := readNumber(cell)
		if !n.valid() || p.opts.Decimal != 0 && math.IsNaN(n[p.givenMark()]) || p.missing.hasNumber(cell, n) {
			if garbled(string(cell)) {
				err = p.cellError(r.line, c.index, "%s %s", show(cell), encodingAdvice)
			}
			return c.index, err
		}
		dst.numbers[i] = n
	}
	for i, x := range p.texts {
		l, known := x.byCell[string(r.cell(x.index))]
		if !known && p.surveyed {
			return 0, errChanged
		} else if !known {
			l, err = x.learn(p.Table, r.line, r.cell(x.index))
		}
		if dst.levels[i] = l; l == nil {
			return x.index, err
		}
	}
	return -1, nil
}

// badCell explains why parse refused column j of r.
func (p *plan) badCell(r *record, j int) error {
	cell, advice := r.cell(j), dropAdvice
	switch first := leader(r); {
	case p.rows == 0 && p.opts.Header == 0 && !slices.ContainsFunc(r.fields, isNumber):
		advice += fmt.Sprintf(", as for a row of units, or Options.Header if line %d is not the header", p.start)
	case p.rows > 0 && (isTotalWord(first) || isProse(first)):
		advice += ", or Options.Footer if the table ends above this row"
	}
	switch n := readNumber(cell); {
	case len(cell) == 0:
		return p.cellError(r.line, j, "the cell is empty; %s", advice)
	case p.missing.texts[canonical(string(cell))] || p.missing.hasNumber(cell, n):
		return p.cellError(r.line, j, "%s is a missing value (see Options.Missing); %s", show(cell), advice)
	case n.valid():
		return p.cellError(r.line, j, "%s is not a number when Options.Decimal is %q", show(cell), p.opts.Decimal)
	case isDecorated(cell):
		return p.cellError(r.line, j, "%s is not a plain number; save it without symbols or brackets, and with any minus sign in front", show(cell))
	}
	if _, plain := readPlain(cell); plain {
		return p.cellError(r.line, j, "%s is outside the range of a float64", show(cell))
	}
	return p.cellError(r.line, j, "%s is not a number; %s", show(cell), advice)
}

// survey makes the pass that finds every error, the rows, the levels and the decimal marks.
func (t *Table) survey(selection Selection) (*plan, Report, error) {
	p, err := t.newPlan(selection)
	if err != nil {
		return nil, Report{}, err
	}
	row, evidence := p.newRow(), make([]evidence, len(p.numbers))
	last := totals{sums: make([]runningSum, len(p.numbers))}
	dropped, firstBad := 0, error(nil)
	p.checksum, err = t.scan(func(r *record, fits bool) (err error) {
		bad := -1
		if fits {
			if bad, err = p.parse(row, r); err != nil {
				return err
			}
		}
		if !fits || bad >= 0 {
			if dropped++; dropped == 1 && fits {
				firstBad = p.badCell(r, bad)
			} else if dropped == 1 {
				firstBad = t.misfit(r)
			}
			if t.opts.DropBadRows {
				return nil
			}
			return firstBad
		}
		p.rows++
		for i, n := range row.numbers {
			evidence[i].add(r.line, r.cell(p.numbers[i].index), n)
		}
		for _, l := range row.levels {
			l.used = true
		}
		last.add(r, len(t.labels), row.numbers)
		return nil
	})
	if err == nil && p.rows == 0 {
		err = noRows(firstBad)
	}
	if err == nil {
		err = p.settle(evidence)
	}
	if err == nil {
		err = last.check(t, p.numbers)
	}
	if err != nil {
		return nil, Report{}, err
	}
	return p, p.report(dropped), nil
}

// settle fixes the decimal marks and the levels.
func (p *plan) settle(evidence []evidence) (err error) {
	profiles := sync.OnceValues(p.profiles)
	for i, c := range p.numbers {
		if p.numbers[i].mark, err = p.decimalMark(c.index, &evidence[i], profiles); err != nil {
			return err
		}
	}
	for i, out := range p.outputs {
		if out.form < codes {
			continue
		}
		x := p.texts[out.first]
		if err := x.number(); err != nil {
			return fmt.Errorf("column %s: %w", show(p.names[x.index]), err)
		}
		if out.form != codes {
			p.outputs[i].width = len(x.order) - count(out.form == contrasts)
		}
	}
	p.surveyed = true
	return nil
}

func (p *plan) report(dropped int) Report {
	report := Report{Rows: p.rows, Dropped: dropped, Levels: map[string][]string{}}
	for _, out := range p.outputs {
		if out.form >= codes {
			report.Levels[out.key] = slices.Clone(p.texts[out.first].order)
		}
	}
	return report
}
