package dataset

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
)

// Table is a file whose header has been read. It holds no open file, is
// immutable, and is safe for concurrent use.
type Table struct {
	layout
	names   []string // one for each label, and all different
	path    string   // for messages; it may be empty
	open    func() (io.ReadCloser, error)
	opts    Options
	missing missing
}

// Open reads the start of a file, which may be compressed with gzip. The Table's
// methods read it again. A pipe, which allows no second reading, is kept as by [Read].
func Open(path string, opts *Options) (*Table, error) {
	t := &Table{path: path}
	absolute, err := filepath.Abs(path)
	if err != nil {
		return nil, t.wrap(err)
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, fmt.Errorf("dataset: %w", err)
	}
	defer file.Close()
	if info, err := file.Stat(); err != nil || !info.Mode().IsRegular() {
		return t.keep(file, opts)
	}
	t.open = func() (io.ReadCloser, error) { return os.Open(absolute) }
	return t.begin(opts)
}

// OpenFunc is like [Open] for text that is not in a file. Each call of open must
// start the same bytes anew.
func OpenFunc(open func() (io.ReadCloser, error), opts *Options) (*Table, error) {
	if open == nil {
		return nil, errors.New("dataset: the function to open the table is nil")
	}
	return (&Table{open: open}).begin(opts)
}

// Read reads r to its end and keeps the bytes in memory. For more than fits
// there, use [Open] or [OpenFunc].
func Read(r io.Reader, opts *Options) (*Table, error) {
	if r == nil {
		return nil, errors.New("dataset: the reader is nil")
	}
	return new(Table).keep(r, opts)
}

func (t *Table) keep(r io.Reader, opts *Options) (*Table, error) {
	kept := &spool{stream: r}
	t.open = func() (io.ReadCloser, error) { return io.NopCloser(kept.replay()), nil }
	if _, err := t.begin(opts); err != nil {
		return nil, err
	}
	// Splitting the rows, rather than copying the bytes, stops at an endless one.
	if _, err := t.pass(func(s *scanner) error {
		for s.next() {
		}
		return nil
	}); err != nil {
		return nil, t.wrap(err)
	}
	return t, nil
}

func (t *Table) begin(opts *Options) (_ *Table, err error) {
	if t.opts, err = opts.checked(); err != nil {
		return nil, fmt.Errorf("dataset: %w", err)
	}
	t.missing = newMissing(t.opts.Missing)
	file, err := t.open()
	if err != nil {
		return nil, t.wrap(err)
	}
	defer file.Close()
	text, err := decode(file, t.opts.Encoding)
	if err == nil {
		t.layout, err = detect(&spool{stream: text}, t.opts, t.missing)
	}
	if err != nil {
		return nil, t.wrap(err)
	}
	uses := map[string]int{}
	for j, label := range t.labels {
		t.labels[j] = strings.ToValidUTF8(label, "\ufffd")
		uses[t.labels[j]]++
	}
	for j, label := range t.labels {
		if _, ok := t.position(label); ok || label == "" || uses[label] > 1 {
			label = "#" + strconv.Itoa(j+1)
		}
		t.names = append(t.names, label)
	}
	return t, nil
}

func (t *Table) wrap(err error) error {
	if t.path == "" {
		return fmt.Errorf("dataset: %w", err)
	}
	return fmt.Errorf("dataset: %s: %w", t.path, err)
}

// Names returns the name of each column. One that has none, or shares it, goes
// by its position: "#1" is the first. Any column can be selected in that way.
func (t *Table) Names() []string { return slices.Clone(t.names) }

// position reads a name such as "#1".
func (t *Table) position(name string) (j int, ok bool) {
	digits, ok := strings.CutPrefix(name, "#")
	n, err := strconv.Atoi(digits)
	return n - 1, ok && err == nil && 1 <= n && n <= len(t.labels)
}

// finder returns a function that finds a column by its position, its label, or
// else its label in another case.
func (t *Table) finder() func(name string) (int, error) {
	exact, loose := map[string][]int{}, map[string][]int{}
	for j, label := range t.labels {
		if label != "" {
			exact[label], loose[folded(label)] = append(exact[label], j), append(loose[folded(label)], j)
		}
	}
	return func(name string) (int, error) {
		if j, ok := t.position(name); ok {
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
			return 0, fmt.Errorf(`line %d has more than one column %s; select one by its position, "#%d" or "#%d"`, t.start, show(name), found[0]+1, found[1]+1)
		case slices.ContainsFunc(t.labels, garbled):
			return 0, fmt.Errorf("no column %s: the header on line %d, %s, %s", show(name), t.start, show(t.header.text), encodingAdvice)
		}
		return 0, fmt.Errorf("no column %s; %s", show(name), t.describeHeader())
	}
}

func (t *Table) describeHeader() string {
	if t.header == nil {
		return "without a header, the columns are " + showAll(t.names)
	}
	return fmt.Sprintf("line %d names %s (if that is not the header, or is wrongly split, set Options.Header or Options.Delimiter)", t.start, showAll(t.names))
}
