package cli

import (
	"encoding/csv"
	"errors"
	"flag"
	"fmt"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"gonum.org/v1/gonum/mat"

	"github.com/paramcook/paramcook/dataset"
)

// Input is the numbers that a command is to fit.
type Input struct {
	Path    string   // "" for the built-in sample, "-" for standard input
	Columns []string // nil for all that are numeric
	Options dataset.Options
}

// Flags defines the flags that set an Input.
func Flags(flags *flag.FlagSet) *Input {
	in := new(Input)
	o := &in.Options
	flags.StringVar(&in.Path, "csv", "", "read this CSV or TSV `file` in place of the built-in sample; - is standard input")
	flags.Func("columns", "the `names` of the columns to fit, with commas between; #2 is the second column", list(&in.Columns))
	flags.StringVar(&o.Encoding, "encoding", "", "the file's `code page`, such as windows-1252")
	flags.Func("delimiter", "the `character` between fields, or tab, or space", character(&o.Delimiter))
	flags.Func("decimal", "the decimal `mark`, . or ,", character(&o.Decimal))
	flags.Func("header", "the `line` that names the columns, or none", numberOrNone(&o.Header))
	flags.Func("footer", "the number of `rows` to ignore at the end, or none to take the last as data", numberOrNone(&o.Footer))
	flags.Func("missing", "the `values` that mean missing, such as -999, with commas between", list(&o.Missing))
	flags.StringVar(&o.Flags, "flags", "", "the footnote `marks` to ignore after a number, such as bp*")
	flags.Func("comment", "the `mark` # if a line that starts with it is a comment, or none if it is a row", func(text string) error {
		if text == "none" {
			o.Comment = dataset.None
			return nil
		}
		return character(&o.Comment)(text)
	})
	flags.BoolVar(&o.DropBadRows, "drop", false, "leave out rows with a missing or non-numeric value")
	return in
}

// list reads its flag as a row of CSV, so that a name in quotes may hold a comma.
func list(dst *[]string) func(string) error {
	return func(text string) error {
		if text == "" {
			return errors.New("the list is empty")
		}
		r := csv.NewReader(strings.NewReader(text))
		r.TrimLeadingSpace, r.LazyQuotes = true, true
		items, err := r.Read()
		*dst = append(*dst, items...)
		return err
	}
}

func character(dst *rune) func(string) error {
	return func(text string) error {
		text = strings.NewReplacer("tab", "\t", `\t`, "\t", "space", " ").Replace(text)
		if utf8.RuneCountInString(text) != 1 {
			return errors.New("want one character")
		}
		*dst = []rune(text)[0]
		return nil
	}
}

func numberOrNone(dst *int) func(string) error {
	return func(text string) (err error) {
		if text == "none" || text == "0" {
			*dst = dataset.None
		} else if *dst, err = strconv.Atoi(text); err != nil || *dst < 0 {
			return errors.New("want a positive whole number, or none")
		}
		return nil
	}
}

// Read returns the chosen columns of the file, or else of the sample, and sets
// in.Columns to their names. It tells on standard error what it chose or left out.
func (in *Input) Read(sample string) (*mat.Dense, error) {
	bar := startBar("reading")
	x, notes, err := in.read(sample)
	bar.stop()
	fmt.Fprint(os.Stderr, notes)
	return x, err
}

func (in *Input) read(sample string) (x *mat.Dense, notes string, err error) {
	var table *dataset.Table
	switch in.Path {
	case "":
		table, err = dataset.Read(strings.NewReader(sample), &in.Options)
	case "-":
		table, err = dataset.Read(os.Stdin, &in.Options)
	default:
		table, err = dataset.Open(in.Path, &in.Options)
	}
	if err != nil {
		return nil, "", err
	}
	if in.Columns == nil {
		if in.Columns, err = table.Numeric(); err != nil {
			return nil, "", err
		}
		if in.Path != "" {
			notes = fmt.Sprintf("Numeric columns: %s\n", strings.Join(in.Columns, ", "))
		}
		if rest := slices.DeleteFunc(table.Names(), func(name string) bool { return slices.Contains(in.Columns, name) }); len(rest) > 0 {
			notes += fmt.Sprintf("Left out: %s\n", strings.Join(rest, ", "))
		}
	}
	data, report, err := table.Data(dataset.Selection{"x": dataset.Matrix(in.Columns...)})
	if err != nil {
		return nil, "", err
	}
	x = data["x"].(*mat.Dense)
	if i := slices.IndexFunc(x.RawMatrix().Data, func(v float64) bool { return math.IsInf(v, 0) }); i >= 0 {
		return nil, "", fmt.Errorf("column %q is infinite in row %d of the data; give -missing Inf,-Inf -drop to leave such rows out",
			in.Columns[i%len(in.Columns)], 1+i/len(in.Columns))
	}
	if in.Options.DropBadRows || report.Dropped > 0 {
		notes += fmt.Sprintf("Dropped %d of %d rows.\n", report.Dropped, report.Dropped+report.Rows)
	}
	return x, notes, nil
}
