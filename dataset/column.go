package dataset

import (
	"maps"
	"slices"
)

// Selection says what to read under each name of the data, as a model gets it.
//
// A name of the file matches whatever its spaces and Unicode normalisation and,
// unless that leaves a choice, its case.
type Selection map[string]Column

// WithLevels returns a copy of s in which each text column has the levels that
// are listed under its name. Given the Levels of a [Report], it codes another
// table as that one was coded, and refuses any other level.
func (s Selection) WithLevels(levels map[string][]string) Selection {
	fixed := maps.Clone(s)
	for key, c := range s {
		if given, ok := levels[key]; ok {
			c.levels = slices.Clone(given)
			fixed[key] = c
		}
	}
	return fixed
}

// Column is one array of the data, made from one or more columns of a file.
type Column struct {
	form      form
	names     []string
	levels    []string
	reference string
}

type form int

const (
	vector form = iota + 1
	matrix
	codes
	indicators
	contrasts
)

// Vector is a column of numbers, as a []float64.
func Vector(name string) Column { return Column{form: vector, names: []string{name}} }

// Matrix is columns of numbers side by side, as a *mat.Dense.
func Matrix(names ...string) Column { return Column{form: matrix, names: slices.Clone(names)} }

// Codes is a column of text, as a []int that numbers its levels from 0.
//
// If levels are given, any other text is an error. Otherwise they are the texts
// in the rows that are kept, sorted by code point, or by value if all are
// numbers. Report.Levels lists them.
func Codes(name string, levels ...string) Column {
	return Column{form: codes, names: []string{name}, levels: slices.Clone(levels)}
}

// Indicators is a column of text, as a *mat.Dense with a column for each level:
// 1 where the row has that level, and otherwise 0. The levels are as for [Codes].
func Indicators(name string, levels ...string) Column {
	return Column{form: indicators, names: []string{name}, levels: slices.Clone(levels)}
}

// Contrasts is [Indicators] without the column of a reference level, for a model
// that has an intercept. The reference "" means the first level.
func Contrasts(name, reference string, levels ...string) Column {
	return Column{form: contrasts, names: []string{name}, levels: slices.Clone(levels), reference: reference}
}
