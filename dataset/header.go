package dataset

import (
	"bytes"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// findHeader returns the sampled row that names the columns: of those above the
// data, the one most like a header. Of two that are equally so it takes the
// earlier, which leaves the later to be reported, unless an empty row parts them.
func (s *sample) findHeader() (int, error) {
	end := slices.IndexFunc(s.rows, s.isData)
	numeric := end >= 0
	if !numeric {
		end = len(s.rows)
	}
	best, tied := -1, false
	var bestRank []int
	for i, r := range s.rows[:end] {
		if isHashed(r) && !s.isCommentedHeader(r, i == end-1) || i > 0 && s.isUnits(r) || best >= 0 && s.isAllMissing(r) {
			continue
		}
		rank := s.rank(r, numeric && i < end-1 && !s.isUnits(s.rows[end-1]) && len(s.rows[end-1].fields) == s.fields)
		switch order := slices.Compare(rank, bestRank); {
		case best < 0 || order > 0 && (numeric || !tied) || order == 0 && numeric && slices.Contains(s.parted[best+1:i+1], true):
			best, bestRank, tied = i, rank, false
		case order == 0:
			tied = true // in a table of words, the data have begun
		}
	}
	if best < 0 {
		r := s.rows[min(end, len(s.rows)-1)]
		return 0, fmt.Errorf("line %d, %s, looks like data, and no header is above it; set Options.Header to the line of the header, or to dataset.None",
			r.line, show(r.text))
	}
	return best, nil
}

// rank says how like a header r is, the weightiest sign first.
func (s *sample) rank(r *record, rivalBelow bool) []int {
	numbers, _ := s.tally(r)
	names := count(len(r.fields[0]) == 0 && r.width() >= s.fields) // an index has no name
	for _, cell := range r.fields[:min(len(r.fields), s.fields)] {
		names += count(len(cell) > 0)
	}
	if rivalBelow && r.width() > s.fields {
		names = 0 // a title with commas
	}
	isKey := bytes.HasSuffix(r.fields[0], []byte(":"))
	isTitle := s.delimiter == ',' && bytes.Contains(r.text, []byte(", ")) && !bytes.Contains(s.rows[len(s.rows)/2].text, []byte(", "))
	return []int{count(numbers == 0), names, count(!isHashed(r)), count(!isKey), count(!isTitle || !rivalBelow)}
}

// isAllMissing reports whether r has only missing values in the numeric columns, an index aside.
func (s *sample) isAllMissing(r *record) bool {
	numbers, words := s.tally(r)
	return numbers+words == 0 && (slices.Contains(s.numeric[1:], true) || s.numeric[0] && len(r.fields[0]) > 0)
}

// tally counts the numbers and the words that r has in numeric columns.
func (s *sample) tally(r *record) (numbers, words int) {
	var p profile
	for j, numeric := range s.numeric {
		if numeric {
			p.add(r.line, r.cell(j), s.missing)
		}
	}
	return p.numbers, p.words
}

func (s *sample) isData(r *record) bool {
	if bytes.HasPrefix(r.text, []byte("# ")) || isHashed(r) && s.numeric[0] || isPandasHeader(r) && r == s.rows[0] {
		return false
	}
	numbers, words := s.tally(r)
	return numbers > 0 && words == 0 && !slices.Contains(s.numeric[min(len(r.fields), s.fields):], true)
}

// isPandasHeader recognises the names ,0,1,2 of columns that had none.
func isPandasHeader(r *record) bool {
	for j, cell := range r.fields[1:] {
		if string(cell) != strconv.Itoa(j) {
			return false
		}
	}
	return len(r.fields[0]) == 0
}

// isCommentedHeader recognises "# x,y" just above the data, as NumPy writes it.
func (s *sample) isCommentedHeader(r *record, justAbove bool) bool {
	return justAbove && len(uncomment(r, s.delimiter)) == s.fields
}

func uncomment(r *record, delimiter byte) [][]byte {
	fields := slices.Clone(r.fields)
	if bytes.HasPrefix(r.text, []byte("# ")) {
		if fields[0] = trim(fields[0][1:]); delimiter == ' ' {
			return fields[1:]
		}
	}
	return fields
}

// isUnits reports whether every cell of r is missing, a dash, or in brackets.
func (s *sample) isUnits(r *record) bool {
	return !slices.ContainsFunc(r.fields, func(cell []byte) bool {
		return !s.missing.has(cell) && len(bytes.Trim(cell, "-–=+")) > 0 && cell[0] != '(' && cell[0] != '['
	})
}

// labels returns what the header calls each column.
func (s *sample) labels(header *record, body []*record, declared bool) []string {
	var labels []string
	for _, cell := range uncomment(header, s.delimiter) {
		labels = append(labels, canonical(string(cell)))
	}
	unsplit := len(labels) == 1 && strings.ContainsAny(labels[0], ",;") && !declared
	if len(labels)+1 == s.fields && !unsplit && s.hasRowNames(body, declared) {
		return slices.Insert(labels, 0, "")
	}
	for n := len(labels); n > 1 && labels[n-1] == ""; n-- { // trailing delimiters
		if slices.ContainsFunc(body, func(r *record) bool { return len(r.cell(n-1)) > 0 && len(r.fields) <= len(header.fields) }) {
			break
		}
		labels = labels[:n-1]
	}
	return labels
}

// hasRowNames reports whether the field that the header lacks is the first, as
// in R's write.table. Row names differ, and are words, quoted, or rising whole
// numbers. Unless the delimiter is declared, they must not look like part of a value.
func (s *sample) hasRowNames(body []*record, declared bool) bool {
	seen, previous := map[string]bool{}, -1
	filled, allSplit := false, true
	for _, r := range body {
		if len(r.fields) != s.fields || isHashed(r) {
			continue
		}
		name := string(r.fields[0])
		if !r.quoted && isNumber(r.fields[0]) {
			n, err := strconv.Atoi(name)
			if err != nil || n <= previous || previous < 0 && n > 1 && !declared {
				return false
			}
			previous = n
		}
		if seen[name] {
			return false
		}
		seen[name], filled = true, filled || r.width() == s.fields
		allSplit = allSplit && !r.quoted && (mayHoldSplitNumber(r, s.delimiter) || previous < 0 && (s.fields == 2 || s.delimiter == ','))
	}
	return filled && (declared || !allSplit)
}

// mayHoldSplitNumber reports whether two fields of r could be one number.
func mayHoldSplitNumber(r *record, delimiter byte) bool {
	for j := 1; j < len(r.fields) && (delimiter == ',' || delimiter == ' '); j++ {
		if isNumber(slices.Concat(r.fields[j-1], []byte{delimiter}, r.fields[j])) && len(r.fields[j-1]) > 0 && len(r.fields[j]) > 0 {
			return true
		}
	}
	return false
}
