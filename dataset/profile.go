package dataset

import (
	"fmt"
	"math"
	"regexp"
	"strings"
)

// support is how strongly a column of numbers speaks for its decimal mark in the other columns.
type support int

const (
	unsupported support = iota
	hinted              // each could have a separator of thousands, as 1,234 could
	possible            // each could be two short codes, such as the answers 1,2
	likely              // each could be whole numbers, such as the blood pressure 120,80 or the address 10.100.100.200
	certain
)

var (
	twoCodes       = regexp.MustCompile(`^([1-9],[1-9]\d?|[1-9]\d,[1-9]\d)$`)
	wholeNumbers   = regexp.MustCompile(`^-?\d+[.,](0|[1-9]\d*)$|^0\d+[.,]\d+$|^([12]?\d?\d)(\.[12]\d\d){3}$`)
	moneyOrPercent = regexp.MustCompile(`^[-+]?[A-Z]{0,2}\p{Sc}|[\p{Sc}%]$`)
)

// profile describes any column, selected or not.
type profile struct {
	evidence
	cells   tally
	hasText bool
	support support
}

func (p *profile) add(f *file, line int, cell []byte) {
	k, n := numeral, f.read(cell)
	if !n.valid() {
		k = f.kindOf(cell)
	}
	if !n.valid() && !p.hasText {
		n = readNumber(trim(moneyOrPercent.ReplaceAll(cell, nil)))
		p.hasText = k == word && !n.valid()
	}
	p.cells[k]++
	if !n.valid() {
		return
	}
	p.evidence.add(line, cell, n)
	switch {
	case p.support == certain || !math.IsNaN(n[point]) && !math.IsNaN(n[comma]):
		p.support = max(p.support, hinted)
	case twoCodes.Match(cell):
		p.support = max(p.support, possible)
	case wholeNumbers.Match(cell):
		p.support = likely
	default:
		p.support = certain
	}
}

// supports returns the strongest support that a column without text gives to each mark.
func (f *file) supports(profiles []profile) (s [2]support) {
	for _, p := range profiles {
		if p.support == possible && !p.whole && f.delimiter != ',' { // lists of codes would differ in length
			p.support = likely
		}
		for m := range s {
			if !p.hasText && (p.proves(mark(m)) || p.isOpen() && p.shows(mark(m))) {
				s[m] = max(s[m], p.support)
			}
		}
	}
	return s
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
	s := f.supports(profiles)
	for j, name := range f.names {
		isNumeric := f.columns != nil && f.columns[j].Numbers || f.columns == nil && profiles[j].isNumeric()
		if !isNumeric || f.isIndex(j) {
			continue
		}
		// Selecting a column of pairs as numbers settles the doubt that it raises, so only the user may.
		if max(s[point], s[comma]) > hinted && f.opts.Decimal == 0 && !f.storesFraction(j) && profiles[j].isOpen() {
			if _, err := f.openMark(j, &profiles[j].evidence, s); err != nil {
				return nil, err
			}
		}
		names = append(names, name)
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
