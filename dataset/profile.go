package dataset

import (
	"bytes"
	"fmt"
	"math"
	"regexp"
	"strings"
)

// profile describes any column, selected or not.
type profile struct {
	cells    tally
	evidence      // of the digits in each cell, as in "R$ 1,50"
	other    bool // some digits are no number, as in a date
	fraction bool // some mark cannot part two codes, as in a list 1,2 or a section 1.2
}

var twoCodes = regexp.MustCompile(`^[1-9]\d?[.,][1-9]\d?$`)

func (p *profile) add(f *file, line int, cell []byte) {
	k, n := numeral, readNumber(cell)
	if !n.valid() {
		if k = f.kindOf(cell); k != absent && !p.other {
			digits := bytes.TrimFunc(cell, func(r rune) bool { return !isDigit(r) })
			n = readNumber(digits)
			p.other = len(digits) > 0 && !n.valid()
		}
	}
	if p.cells[k]++; n.valid() {
		p.evidence.add(line, cell, n)
		p.fraction = p.fraction || (math.IsNaN(n[point]) || math.IsNaN(n[comma])) && !twoCodes.Match(cell)
	}
}

func (p *profile) isNumeric() bool {
	return p.cells[numeral] > 0 && p.cells[numeral] >= p.cells[suffixed]+p.cells[word]
}

// profiles describes every column.
func (f *file) profiles() ([]profile, error) {
	body, err := f.body()
	if err != nil {
		return nil, err
	}
	profiles, rows := make([]profile, len(f.labels)), 0
	var firstBad error
	_, err = f.scan(body, func(r *record, role role) error {
		if role == misfit && firstBad == nil {
			firstBad = f.misfit(r, role)
		} else if role == row {
			rows++
			for j := range profiles {
				profiles[j].add(f, r.line, r.cell(j))
			}
		}
		return nil
	})
	if err == nil && rows == 0 {
		err = f.noRows(firstBad)
	}
	return profiles, err
}

func (f *file) numericNames() (names []string, err error) {
	var profiles []profile
	if f.columns == nil {
		if profiles, err = f.profiles(); err != nil {
			return nil, err
		}
	}
	for j, name := range f.names {
		if (f.columns != nil && f.columns[j].Numbers || f.columns == nil && profiles[j].isNumeric()) && !f.isIndex(j) {
			names = append(names, name)
		}
	}
	if names == nil {
		return nil, fmt.Errorf("no column holds numbers; %s", f.describeHeader(0))
	}
	return names, nil
}

// isIndex recognises row names, also as pandas and readr name them on a second saving, and pandas in Parquet.
func (f *file) isIndex(j int) bool {
	label := f.labels[j]
	return f.columns != nil && strings.HasPrefix(label, "__index_level_") ||
		f.header != nil && (j == 0 && (label == "" || label == "...1") || j < 2 && strings.HasPrefix(label, "Unnamed: 0"))
}
