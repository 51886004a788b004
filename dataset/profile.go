package dataset

import (
	"errors"
	"fmt"
	"strings"
)

// profile counts the kinds of cell in a column.
type profile struct {
	evidence
	numbers, words int // neither includes missing cells
}

func (p *profile) add(line int, cell []byte, m missing) {
	switch n := readNumber(cell); {
	case n.valid():
		p.numbers++
		p.evidence.add(line, cell, n)
	case m.has(cell) || len(cell) == 1 && cell[0] == '-':
	case isDecorated(cell):
		p.numbers++
	default:
		p.words++
	}
}

func (p *profile) numeric() bool { return p.numbers > 0 && p.numbers >= p.words }

func (t *Table) profiles() ([]profile, error) {
	profiles, rows := make([]profile, len(t.names)), 0
	var firstBad error
	_, err := t.scan(func(r *record, fits bool) error {
		if !fits && !t.opts.DropBadRows {
			return t.misfit(r)
		} else if !fits {
			if firstBad == nil {
				firstBad = t.misfit(r)
			}
			return nil
		}
		rows++
		for j := range profiles {
			profiles[j].add(r.line, r.cell(j), t.missing)
		}
		return nil
	})
	if err == nil && rows == 0 {
		err = noRows(firstBad)
	}
	return profiles, err
}

func noRows(firstBad error) error {
	if firstBad != nil {
		return fmt.Errorf("every row was dropped, the first for this: %w", firstBad)
	}
	return errors.New("there are no rows below the header")
}

// Numeric reads the table and returns the names of the columns that hold
// numbers, but for an unnamed first column, which is an index. A column counts
// if at least half of its values are numbers, so that a typing error in it is
// reported when it is read. It is an error if there is none.
func (t *Table) Numeric() ([]string, error) {
	profiles, err := t.profiles()
	if err != nil {
		return nil, t.wrap(err)
	}
	var names []string
	for j, p := range profiles {
		if p.numeric() && !t.isIndex(j) {
			names = append(names, t.names[j])
		}
	}
	if names == nil {
		return nil, t.wrap(fmt.Errorf("no column holds numbers; %s", t.describeHeader()))
	}
	return names, nil
}

// isIndex recognises row names, also as pandas and readr name them on a second saving.
func (t *Table) isIndex(j int) bool {
	label := t.labels[j]
	return t.header != nil && (j == 0 && (label == "" || label == "...1") || j < 2 && strings.HasPrefix(label, "Unnamed: 0"))
}
