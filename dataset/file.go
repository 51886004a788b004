package dataset

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/paramcook/paramcook/dataset/internal/columnar"
	"github.com/paramcook/paramcook/internal/decimalmark"
)

// file is a text, or a file of typed columns, whose header has been read.
type file struct {
	layout                    // of typed columns, only the labels and the notation
	columns []columnar.Column // nil for a text
	names   []string          // one for each label, and all different
	path    string            // for messages; it may be empty
	open    func() (io.ReadCloser, error)
	opts    Options
	sheet   columnar.Sheet // nil, but for the text of a workbook

	recorder decimalmark.Recorder // nil, but for a file that a cluster reads apart from the others
}

// table reads the header, and returns a Table of this file alone.
func (f *file) table(opts *Options) (_ *Table, err error) {
	if f.opts, err = opts.checked(); err != nil {
		return nil, fmt.Errorf("dataset: %w", err)
	}
	if err := f.readHeader(); err != nil {
		return nil, f.wrap(err)
	}
	uses := map[string]int{}
	for _, label := range f.labels {
		uses[label]++
	}
	for j, label := range f.labels {
		if _, ok := f.position(label); ok || label == "" || uses[label] > 1 {
			label = "#" + strconv.Itoa(j+1)
		}
		f.names = append(f.names, label)
	}
	return &Table{files: []*file{f}}, nil
}

func (f *file) readHeader() error {
	in, err := f.open()
	if err != nil {
		return err
	}
	defer in.Close()
	if named, ok := in.(interface{ Name() string }); ok && f.path == "" {
		f.path = named.Name()
	}
	f.recorder, _ = in.(decimalmark.Recorder)
	f.sheet, _ = in.(columnar.Sheet)
	f.notation = newNotation(f.opts)
	if source, ok := in.(columnar.Source); ok {
		typed, err := source.Decode()
		if err != nil {
			return err
		}
		if f.columns = typed.Columns(); len(f.columns) == 0 {
			return errors.New("the file has no columns")
		}
		for _, c := range f.columns {
			f.labels = append(f.labels, canonical(strings.ToValidUTF8(c.Name, "?")))
		}
		return nil
	}
	text, err := decode(in, f.opts.Encoding)
	if err == nil {
		f.layout, err = detect(&spool{stream: text}, f.opts, f.notation)
	}
	return err
}

func (f *file) wrap(err error) error {
	if f.path == "" {
		return fmt.Errorf("dataset: %w", err)
	}
	return fmt.Errorf("dataset: %s: %w", f.path, err)
}

// position reads a name such as "#1".
func (f *file) position(name string) (j int, ok bool) {
	digits, ok := strings.CutPrefix(name, "#")
	n, err := strconv.Atoi(digits)
	return n - 1, ok && err == nil && 1 <= n && n <= len(f.labels)
}

// finder returns a function that finds a column by its position, its label, or
// else its label in another case.
func (f *file) finder() func(name string) (int, error) {
	exact, loose := map[string][]int{}, map[string][]int{}
	for j, label := range f.labels {
		if label != "" {
			exact[label], loose[folded(label)] = append(exact[label], j), append(loose[folded(label)], j)
		}
	}
	return func(name string) (int, error) {
		if j, ok := f.position(name); ok && f.unsure && f.names[j] != name { // a name would confirm the header
			return 0, fmt.Errorf("line %d, %s, could be a row or the header; set Options.Header to dataset.None, or to %[1]d", f.start, show(f.header.text))
		} else if ok {
			return j, nil
		}
		found := exact[canonical(name)]
		if found == nil {
			found = loose[folded(name)]
		}
		switch {
		case len(found) == 1:
			return found[0], nil
		case len(found) > 1:
			return 0, fmt.Errorf(`there is more than one column %s; select one by its position, "#%d" or "#%d"`, show(name), found[0]+1, found[1]+1)
		case slices.ContainsFunc(f.labels, garbled):
			return 0, fmt.Errorf("no column %s: the header on line %d, %s, %s", show(name), f.start, show(f.header.text), encodingAdvice)
		}
		return 0, fmt.Errorf("no column %s; %s", show(name), f.describeHeader(f.lineNaming(name)))
	}
}

// lineNaming returns the first line of a text that has a name among its fields
// and could be a header, or 0.
func (f *file) lineNaming(name string) (line int) {
	if f.columns != nil {
		return 0
	}
	whole, name := *f, folded(name)
	whole.start, whole.header = 1, nil
	whole.scan(0, func(r *record, _ role) error { // a fault only ends the search
		if r.line != f.start && (!r.hasNumber() || years(r) != nil || len(f.labels) < f.fields-1) && slices.ContainsFunc(r.fields, func(cell []byte) bool { return folded(string(cell)) == name }) {
			line = r.line
		}
		if line > 0 || r.line > sampleLines {
			return errStopped
		}
		return nil
	})
	return line
}

// describeHeader lists the names, and advises a better line for the header unless that is 0.
func (f *file) describeHeader(better int) string {
	switch {
	case f.columns != nil:
		return "the columns are " + showAll(f.names)
	case f.header == nil:
		return "without a header, the columns are " + showAll(f.names)
	case better > 0:
		return fmt.Sprintf("line %d names %s; set Options.Header to %d, which has that name", f.start, showAll(f.names), better)
	}
	return fmt.Sprintf("line %d names %s (if that is not the header, or is wrongly split, set Options.Header or Options.Delimiter)", f.start, showAll(f.names))
}
